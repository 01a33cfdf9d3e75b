again:  JMP again
