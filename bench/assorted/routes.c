/* Runs N searches for the shortest routes between 5,000 towns, in maps that are keyed by postcode. */
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit)
{
    seed = seed * 16807 % 2147483647;
    return seed % limit;
}

static int64_t checksum;

static void mix(int64_t value)
{
    checksum = (checksum * 31 + value) % 1000000007;
}

/* A heap item is a distance times POSTCODES, plus a postcode. */
enum { TOWNS = 5000, ROADS = 4, POSTCODES = 1000003, SLOT_BITS = 14, SLOTS = 1 << SLOT_BITS };

/* A map is a hash table with linear probing, in which a removed key keeps its slot. */
typedef struct { int64_t key, value; enum { UNUSED, ABSENT, PRESENT } state; } Slot;

static Slot *find(Slot *map, int64_t key)
{
    size_t at = (uint64_t)key * 0x9e3779b97f4a7c15u >> (64 - SLOT_BITS);
    while (map[at].state != UNUSED && map[at].key != key) at = (at + 1) % SLOTS;
    return &map[at];
}

static void put(Slot *map, int64_t key, int64_t value)
{
    *find(map, key) = (Slot){key, value, PRESENT};
}

static int64_t postcode(int64_t town)
{
    return town * 7919 % POSTCODES;
}

static struct { int64_t to, length; } exits[TOWNS][ROADS];

/* Maps each town to its row of exits. */
static Slot *build_roads(void)
{
    Slot *roads = calloc(SLOTS, sizeof *roads);
    for (int town = 0; town < TOWNS; town++) {
        for (int i = 0; i < ROADS; i++) {
            exits[town][i].to = postcode(random_below(TOWNS));
            exits[town][i].length = random_below(100) + 1;
        }
        put(roads, postcode(town), town);
    }
    return roads;
}

static int64_t heap[TOWNS * ROADS + 1];
static size_t heap_size;

static void heap_push(int64_t item)
{
    size_t at = heap_size++;
    for (; at > 0 && heap[(at - 1) / 2] > item; at = (at - 1) / 2) heap[at] = heap[(at - 1) / 2];
    heap[at] = item;
}

static int64_t heap_pop(void)
{
    int64_t top = heap[0], item = heap[--heap_size];
    size_t at = 0;
    for (size_t child; (child = at * 2 + 1) < heap_size; at = child) {
        if (child + 1 < heap_size && heap[child + 1] < heap[child]) child++;
        if (item <= heap[child]) break;
        heap[at] = heap[child];
    }
    heap[at] = item;
    return top;
}

/* Dijkstra's algorithm. The frontier has the best distance so far to each unsettled town. */
static void search(Slot *roads, int64_t start)
{
    Slot *frontier = calloc(SLOTS, sizeof *frontier), *settled = calloc(SLOTS, sizeof *settled);
    int64_t total = 0;
    put(frontier, start, 0);
    heap_push(start);
    while (heap_size > 0) {
        int64_t town = heap_pop() % POSTCODES;
        Slot *nearest = find(frontier, town);
        if (nearest->state != PRESENT) continue;
        nearest->state = ABSENT;
        int64_t distance = nearest->value, row = find(roads, town)->value;
        put(settled, town, distance);
        total += distance;
        for (int i = 0; i < ROADS; i++) {
            int64_t next = exits[row][i].to, further = distance + exits[row][i].length;
            if (find(settled, next)->state == PRESENT) continue;
            Slot *known = find(frontier, next);
            if (known->state == PRESENT && known->value <= further) continue;
            *known = (Slot){next, further, PRESENT};
            heap_push(further * POSTCODES + next);
        }
    }
    mix(total);
    free(frontier);
    free(settled);
}

int main(void)
{
    int64_t n;
    if (scanf("%" SCNd64, &n) != 1) return 1;
    Slot *roads = build_roads();
    while (n-- > 0) search(roads, postcode(random_below(TOWNS)));
    printf("%" PRId64 "\n", checksum);
    return 0;
}
