/* Copies standard input to standard output in ROT13, character by character. */
#include <stdio.h>

static int rotate(int c, int first)
{
    if (c >= first && c <= first + 25) return c < first + 13 ? c + 13 : c - 13;
    return c;
}

int main(void)
{
    for (int c; (c = getchar()) != EOF;) putchar(rotate(rotate(c, 'a'), 'A'));
    return 0;
}
