/* Runs N ticks of a world of hives, bees and sparks, each a small record with its own behaviour. */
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

enum { HIVES = 40, SIDE = 1024 };

/* An entity's behaviour may add entities to the world, and says if it lives on. */
typedef struct Entity Entity;
typedef struct { Entity **entities; size_t size, capacity; } World;
typedef bool Behaviour(Entity *, World *);
struct Entity { Behaviour *behaviour; int64_t x, y, dx, dy, energy; };

static void push(World *world, Entity *entity)
{
    if (world->size == world->capacity) {
        world->capacity = world->capacity ? 2 * world->capacity : 8;
        world->entities = realloc(world->entities, world->capacity * sizeof entity);
    }
    world->entities[world->size++] = entity;
}

static void create(World *world, Entity fields)
{
    Entity *entity = malloc(sizeof *entity);
    *entity = fields;
    push(world, entity);
}

static void emit(const Entity *parent, World *world, Behaviour *behaviour, int64_t energy)
{
    int64_t dx = random_below(7) - 3;
    int64_t dy = random_below(7) - 3;
    create(world, (Entity){behaviour, parent->x, parent->y, dx, dy, energy});
}

static bool spark(Entity *self, World *world)
{
    self->y = (self->y + self->dy + SIDE) % SIDE;
    return --self->energy > 0;
}

/* Flies to and fro, and gives off sparks. */
static bool worker(Entity *self, World *world)
{
    self->x = (self->x + self->dx + SIDE) % SIDE;
    if (--self->energy % 4 == 0) {
        self->dx = -self->dx;
        emit(self, world, spark, 6);
    }
    return self->energy > 0;
}

/* Flies straight, and then settles down to work. */
static bool scout(Entity *self, World *world)
{
    self->x = (self->x + self->dx + SIDE) % SIDE;
    self->y = (self->y + self->dy + SIDE) % SIDE;
    if (--self->energy == 0) {
        self->behaviour = worker;
        self->energy = 40;
    }
    return true;
}

static bool hive(Entity *self, World *world)
{
    if (random_below(4) == 0) emit(self, world, scout, 60);
    return true;
}

/* Gives the next world, and frees this one. */
static World tick(World world)
{
    World next = {0};
    int64_t sum = 0;
    for (size_t i = 0; i < world.size; i++) {
        Entity *entity = world.entities[i];
        if (entity->behaviour(entity, &next)) {
            push(&next, entity);
            sum += entity->x + entity->y;
        } else {
            free(entity);
        }
    }
    mix(sum);
    free(world.entities);
    return next;
}

int main(void)
{
    int64_t n;
    if (scanf("%" SCNd64, &n) != 1) return 1;
    World world = {0};
    for (int i = 0; i < HIVES; i++) {
        int64_t x = random_below(SIDE);
        create(&world, (Entity){hive, x, random_below(SIDE), 0, 0, 0});
    }
    while (n-- > 0) world = tick(world);
    printf("%" PRId64 "\n", checksum);
    return 0;
}
