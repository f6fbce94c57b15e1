#define _POSIX_C_SOURCE 200809L
#include "input.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "world.h"

typedef double unit_lanes __attribute__((vector_size(sizeof(random_lanes))));

enum { LANES = sizeof(random_lanes) / sizeof(uint64_t), CHUNK = 256, CACHE_LINE = 64 };

static uint64_t splitmix64(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

/* xorshift128+, which needs no multiplication and so runs in the vectors that every CPU has. Gives (0, 1]. */
static inline unit_lanes next_units(random_lanes state[2]) {
    random_lanes old = state[0] ^ state[0] << 23, recent = state[1];
    state[0] = recent;
    state[1] = old ^ recent ^ old >> 18 ^ recent >> 5;
    return 2.0 - (unit_lanes)((state[1] + recent) >> 12 | 0x3ff0000000000000);
}

static void draw_uniform(input *in, double chunk[CHUNK], double top) {
    random_lanes state[INPUT_STREAMS][2];
    memcpy(state, in->state, sizeof state);
    for (int i = 0; i < CHUNK; i += INPUT_STREAMS * LANES) {
#pragma GCC unroll 2
        for (int stream = 0; stream < INPUT_STREAMS; stream++) {
            unit_lanes values = next_units(state[stream]) * top;
            memcpy(chunk + i + stream * LANES, &values, sizeof values);
        }
    }
    memcpy(in->state, state, sizeof state);
}

/* Drawing from a pool of deviates spares a logarithm and a cosine for each weight. */
static void draw_skewed(input *in, double chunk[CHUNK], uint64_t batch, double scale) {
    const double mean = (double)batch + in->rank, deviation = 10, least = 1e-6;
    draw_uniform(in, chunk, INPUT_NORMALS);
    for (int i = 0; i < CHUNK; i++) {
        chunk[i] = scale * (least + fabs(mean + deviation * in->normals[(unsigned)chunk[i] % INPUT_NORMALS]));
    }
}

/* Box and Muller, from two numbers in (0, 1]. */
static double normal_of(double radius, double angle) { return sqrt(-2 * log(radius)) * cos(2 * acos(-1) * angle); }

static void draw_exponential(input *in, double chunk[CHUNK], double scale) {
    draw_uniform(in, chunk, 1);
    for (int i = 0; i < CHUNK; i++) chunk[i] = scale * fabs(log(chunk[i]));
}

static void draw_lognormal(input *in, double chunk[CHUNK], double scale) {
    const double sigma = 1.5;
    double angles[CHUNK];
    draw_uniform(in, chunk, 1);
    draw_uniform(in, angles, 1);
    for (int i = 0; i < CHUNK; i++) chunk[i] = scale * exp(sigma * normal_of(chunk[i], angles[i]));
}

/* Writes plain weights in the scale that the options ask for. */
static void apply_weight_scale(input *in, double chunk[CHUNK]) {
    if (in->o->weight_scale == TARN_SIGNED_WEIGHTS) {
        double coins[CHUNK];
        draw_uniform(in, coins, 2);
        for (int i = 0; i < CHUNK; i++) chunk[i] = copysign(chunk[i], coins[i] - 1);
    } else if (in->o->weight_scale == TARN_LOG_WEIGHTS) {
        for (int i = 0; i < CHUNK; i++) chunk[i] = log(chunk[i]);
    }
}

/* Turns weights in 0..100 into those of the other inputs. `first` is the index of the chunk's first item. */
static void reshape(const input *in, double chunk[CHUNK], uint64_t first, double scale) {
    const uint32_t kind = in->o->input;
    for (uint64_t i = 0; i < CHUNK; i++) {
        const double weight = chunk[i];
        if (kind == INPUT_HEAVY) {
            chunk[i] = scale * 100 / weight;
        } else if (kind == INPUT_MASKED) {
            chunk[i] = weight > 50 ? scale * (weight - 50) : -0.0;
        } else {
            chunk[i] = first + i == in->o->batch_size / 2 ? scale * weight : 0;
        }
    }
}

static void draw_normal_pool(input *in) {
    for (int i = 0; i < INPUT_NORMALS; i++) {
        unit_lanes u = next_units(in->state[0]);
        in->normals[i] = (float)normal_of(u[0], u[1]);
    }
}

static void store(const options *o, char *to, const double *chunk, size_t count) {
    const size_t stride = o->stride;
    if (o->weight_type == TARN_F32) {
        for (size_t i = 0; i < count; i++) memcpy(to + i * stride, &(float){(float)chunk[i]}, sizeof(float));
    } else if (stride == sizeof(double)) {
        memcpy(to, chunk, count * stride);
    } else {
        for (size_t i = 0; i < count; i++) memcpy(to + i * stride, chunk + i, sizeof(double));
    }
}

void input_open(input *in, const options *o, int rank) {
    in->o = o;
    in->rank = rank;
    in->weights = NULL;
    if (o->sampling == TARN_UNIFORM) return;

    uint64_t seed = o->seed;
    seed = splitmix64(&seed) + (uint64_t)rank;
    for (int stream = 0; stream < INPUT_STREAMS; stream++) {
        for (int i = 0; i < 2 * LANES; i++) in->state[stream][i / LANES][i % LANES] = splitmix64(&seed);
    }
    if (o->input == INPUT_SKEWED) draw_normal_pool(in);

    void *buffer;
    if (posix_memalign(&buffer, CACHE_LINE, o->batch_size * o->stride) != 0) {
        fail_alone("rank %d: no memory for a batch of %" PRIu64 " bytes", rank, o->batch_size * o->stride);
    }
    in->weights = buffer;
}

void input_fill(input *in, uint64_t count, uint64_t batch, double scale) {
    double chunk[CHUNK];
    scale *= in->o->scale;
    for (uint64_t done = 0; in->weights && done < count; done += CHUNK) {
        if (in->o->input == INPUT_SKEWED) {
            draw_skewed(in, chunk, batch, scale);
        } else if (in->o->input == INPUT_UNIFORM) {
            draw_uniform(in, chunk, 100 * scale);
        } else if (in->o->input == INPUT_EXPONENTIAL) {
            draw_exponential(in, chunk, scale);
        } else if (in->o->input == INPUT_LOGNORMAL) {
            draw_lognormal(in, chunk, scale);
        } else {
            draw_uniform(in, chunk, 100);
            reshape(in, chunk, done, scale);
        }
        apply_weight_scale(in, chunk);
        store(in->o, in->weights + done * in->o->stride, chunk, count - done < CHUNK ? count - done : CHUNK);
    }
}

double input_weight(const input *in, uint64_t index) {
    const char *place = in->weights + index * in->o->stride;
    float narrow;
    double wide;
    if (in->o->weight_type == TARN_F32) {
        memcpy(&narrow, place, sizeof narrow);
        return narrow;
    }
    memcpy(&wide, place, sizeof wide);
    return wide;
}

tarn_batch input_batch(const input *in, uint64_t count, uint64_t first_id) {
    tarn_batch batch = tarn_batch_of(NULL, count, first_id);
    if (in->weights) {
        batch.weights = in->weights;
        batch.weight_type = in->o->weight_type;
        batch.weight_stride = in->o->stride;
    }
    return batch;
}

void input_close(input *in) { free(in->weights); }
