/* Floods an N by N maze from its middle, 20 times, with a queue; adds up the distances. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 20, WALL = -1 };

static int64_t side, *cells, *queue;

static void build(int64_t n, int64_t seed)
{
    for (int64_t at = 0; at < side * side; at++) cells[at] = WALL;
    for (int64_t y = 1; y <= n; y++) {
        for (int64_t x = 1; x <= n; x++) {
            seed = (seed * 69069 + 12345) & 0x7fffffff;
            if (seed >> 28) cells[y * side + x] = 0;
        }
    }
}

static int64_t flood(void)
{
    int64_t head = 0, tail = 0, total = 0, start = side / 2 * side + side / 2;
    cells[start] = 1;
    queue[tail++] = start;
    while (head < tail) {
        int64_t at = queue[head++], distance = cells[at];
        total += distance++;
#define VISIT(next) if (!cells[next]) { cells[next] = distance; queue[tail++] = next; }
        VISIT(at - 1) VISIT(at + 1) VISIT(at - side) VISIT(at + side)
    }
    return total;
}

int main(void)
{
    int64_t n, total = 0;
    if (scanf("%" SCNd64, &n) != 1) return 1;
    side = n + 2;
    cells = malloc(side * side * sizeof *cells);
    queue = malloc(side * side * sizeof *queue);
    for (int64_t round = 0; round < ROUNDS; round++) {
        build(n, round);
        total += flood();
    }
    printf("%" PRId64 "\n", total);
    return 0;
}
