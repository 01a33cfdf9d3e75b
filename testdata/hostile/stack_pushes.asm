again:  PUSHI 1
        JMP again
