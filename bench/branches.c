/* Adds up the Collatz step counts of 1 to N, and the peaks: short branches that no processor can predict. */
#include <inttypes.h>
#include <stdio.h>

int main(void)
{
    uint64_t n, total = 0;
    if (scanf("%" SCNu64, &n) != 1) return 1;
    for (uint64_t start = 1; start <= n; start++) {
        uint64_t value = start, peak = start;
        while (value != 1) {
            value = value & 1 ? value * 3 + 1 : value >> 1;
            if (value > peak) peak = value;
            total++;
        }
        total += peak;
    }
    printf("%" PRIu64 "\n", total);
    return 0;
}
