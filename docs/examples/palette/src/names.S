/* data/names.txt, as one string. */
        .section .rodata
        .globl  palette_names
        .type   palette_names, %object
palette_names:
        .incbin "names.txt"
        .byte   0
        .size   palette_names, . - palette_names

        .section .note.GNU-stack, "", %progbits
