/* The host, where nothing is measured. */
#include <stdio.h>
#include <stdlib.h>

#include "board.h"

void board_write(const char *text) { fputs(text, stdout); }

void board_exit(int code) { exit(code); }

uint32_t board_lap(void) { return 0; }

uint32_t board_stack_of(void (*work)(void)) {
    work();
    return 0;
}
