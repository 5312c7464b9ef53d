/* Writes N chapters of made-up words, and ranks each one's words by count and then by spelling. */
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

enum { WORDS = 3000, LONGEST_WORD = 12, SLOTS = 4096 };

static const char *const syllables[] = {"ba", "ker", "cro", "is", "sant", "rye", "do", "ugh",
                                        "o",  "ven", "flo", "ur", "sa",   "lt",  "ye", "ast"};

typedef struct { char *word; int64_t count; } Entry;

static char *write_chapter(void)
{
    char *text = malloc(WORDS * (LONGEST_WORD + 2) + 1), *end = text;
    for (int i = 0; i < WORDS; i++) {
        for (int64_t length = random_below(3); length >= 0; length--)
            end = stpcpy(end, syllables[random_below(16)]);
        end = stpcpy(end, random_below(9) == 0 ? ", " : " ");
    }
    return text;
}

/* A hash table with linear probing. */
static Entry *count_words(char *text)
{
    Entry *counts = calloc(SLOTS, sizeof *counts);
    for (char *word = strtok(text, ", "); word; word = strtok(NULL, ", ")) {
        uint32_t hash = 2166136261u;
        for (const char *c = word; *c; c++) hash = (hash ^ (uint8_t)*c) * 16777619u;
        size_t slot = hash % SLOTS;
        while (counts[slot].word && strcmp(counts[slot].word, word)) slot = (slot + 1) % SLOTS;
        if (!counts[slot].word) counts[slot].word = strdup(word);
        counts[slot].count++;
    }
    return counts;
}

static int by_rank(const void *first, const void *second)
{
    const Entry *a = first, *b = second;
    if (a->count != b->count) return a->count > b->count ? -1 : 1;
    return strcmp(a->word, b->word);
}

static void mix_ranking(Entry *entries)
{
    size_t size = 0;
    for (size_t slot = 0; slot < SLOTS; slot++)
        if (entries[slot].word) entries[size++] = entries[slot];
    qsort(entries, size, sizeof *entries, by_rank);
    for (size_t i = 0; i < size; i++) {
        mix((int64_t)strlen(entries[i].word) * entries[i].count + entries[i].word[0]);
        free(entries[i].word);
    }
}

int main(void)
{
    int64_t n;
    if (scanf("%" SCNd64, &n) != 1) return 1;
    while (n-- > 0) {
        char *chapter = write_chapter();
        Entry *counts = count_words(chapter);
        mix_ranking(counts);
        free(counts);
        free(chapter);
    }
    printf("%" PRId64 "\n", checksum);
    return 0;
}
