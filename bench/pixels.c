/* Draws N frames of an 800 by 600 plasma, pixel by pixel, and prints a sum of samples. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { WIDTH = 800, HEIGHT = 600 };

uint32_t screen[HEIGHT][WIDTH];

int main(void)
{
    int64_t frames, waves[256], palette[256], total = 0;
    if (scanf("%" SCNd64, &frames) != 1) return 1;
    for (int x = 0; x < 256; x++) {
        waves[x] = llround(sin(x * (2 * M_PI / 256)) * 127) + 128;
        palette[x] = x * 0x010203;
    }
    for (int64_t frame = 0; frame < frames; frame++) {
        for (int64_t y = 0; y < HEIGHT; y++) {
            int64_t row = waves[(y + frame) & 255];
            for (int64_t x = 0; x < WIDTH; x++) {
                int64_t level = waves[(x + frame) & 255] + waves[(x + y + row) & 255] + row;
                screen[y][x] = palette[level & 255] & 0xffffff;
            }
        }
        total += screen[frame % HEIGHT][frame % WIDTH];
    }
    printf("%" PRId64 "\n", total);
    return 0;
}
