/* Writes N nested documents as JSON, and weighs each by a parser that reads a generator of tokens. */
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

/* A token is a NUMBER or a STRING, with its value, or a punctuation mark. */
enum { DEPTH = 4, LONGEST_TEXT = 1 << 16, NUMBER = '0', STRING = '"' };

typedef struct { int kind; int64_t number; char *string; } Token;

static char *write_value(char *end, int depth)
{
    bool is_first_kind = random_below(2) == 0;
    if (depth == 0 && is_first_kind) return end + sprintf(end, "%d", (int)random_below(100000));
    if (depth == 0) return end + sprintf(end, "\"item-%x\"", (unsigned)random_below(4096));
    *end++ = is_first_kind ? '{' : '[';
    for (int64_t more = random_below(5); more >= 0; more--) {
        if (is_first_kind) end += sprintf(end, "\"field%d\": ", (int)random_below(12));
        end = write_value(end, depth - 1);
        if (more > 0) end = stpcpy(end, ", ");
    }
    *end++ = is_first_kind ? '}' : ']';
    return end;
}

static Token next_token(char **text)
{
    while (**text == ' ') ++*text;
    if (**text >= '0' && **text <= '9') return (Token){NUMBER, strtoll(*text, text, 10), NULL};
    char c = *(*text)++;
    if (c != '"') return (Token){c, 0, NULL};
    char *start = *text;
    *text = strchr(start, '"') + 1;
    return (Token){STRING, 0, strndup(start, *text - start - 1)};
}

static int64_t weight_of(const char *name)
{
    static const struct { const char *name; int64_t weight; } weights[] = {
        {"field1", 2}, {"field4", 3}, {"field11", 5}};
    for (int i = 0; i < 3; i++)
        if (!strcmp(name, weights[i].name)) return weights[i].weight;
    return 1;
}

/* A number weighs itself, a string its length, and a field a multiple of its value. */
static int64_t weigh_value(char **text)
{
    Token token = next_token(text);
    int64_t total = 0;
    if (token.kind == NUMBER) return token.number;
    if (token.kind == STRING) {
        total = strlen(token.string);
        free(token.string);
        return total;
    }
    do {
        int64_t factor = 1;
        if (token.kind == '{') {
            char *name = next_token(text).string;
            factor = weight_of(name);
            free(name);
            next_token(text);
        }
        total += factor * weigh_value(text);
    } while (next_token(text).kind == ',');
    return total;
}

int main(void)
{
    static char text[LONGEST_TEXT];
    int64_t n;
    if (scanf("%" SCNd64, &n) != 1) return 1;
    while (n-- > 0) {
        *write_value(text, DEPTH) = '\0';
        char *rest = text;
        mix(weigh_value(&rest));
    }
    printf("%" PRId64 "\n", checksum);
    return 0;
}
