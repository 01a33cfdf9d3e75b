.memtotal 0xFFFFFFFF
        PUSHI 0
next:   DUP
        DUP
        STORE32
        PUSHI 65536
        ADD
        JMP next
