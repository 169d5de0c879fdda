/* Compiles only with a terapart.h that keeps what programs built for 0.2.0 have compiled in, beyond that of 0.1.0. */
#include <stddef.h>
#include <terapart.h>

#define KEEPS(condition) _Static_assert(condition, #condition)
#define HAS_TYPE(value, type) __builtin_types_compatible_p(__typeof__(value), type)
#define FIELD(owner, name, type, offset) \
  _Static_assert(offsetof(owner, name) == offset && HAS_TYPE(((owner *)0)->name, type), #owner "." #name)

KEEPS(TERAPART_OUT_OF_MEMORY == 4);
KEEPS(TERAPART_CANCELLED == 130);
KEEPS(TERAPART_NO_ARRAYS == 0);
KEEPS(TERAPART_PAIRS == 1);
KEEPS(TERAPART_ROWS == 2);
KEEPS(TERAPART_COLUMNS == 3);
KEEPS(TERAPART_NOTE == 0);
KEEPS(TERAPART_DETAIL == 1);
KEEPS(TERAPART_SUMMARY == 2);
KEEPS(TERAPART_FAILURE == 3);

/* The options may grow at their end. */
KEEPS(sizeof(terapart_options) >= 104);
FIELD(terapart_options, min_epsilon, double, 88);
FIELD(terapart_options, fixed, const int64_t *, 96);

/* An array lies inside a job, so it can never grow. */
KEEPS(sizeof(terapart_array) == 32);
FIELD(terapart_array, data, const void *, 0);
FIELD(terapart_array, count, int64_t, 8);
FIELD(terapart_array, stride, int64_t, 16);
FIELD(terapart_array, type, const char *, 24);

/* A job may grow at its end. */
KEEPS(sizeof(terapart_job) >= 168);
FIELD(terapart_job, size, int64_t, 0);
FIELD(terapart_job, arguments, const char *const *, 8);
FIELD(terapart_job, layout, int64_t, 16);
FIELD(terapart_job, matrix_order, int64_t, 24);
FIELD(terapart_job, first, terapart_array, 32);
FIELD(terapart_job, second, terapart_array, 64);
FIELD(terapart_job, values, terapart_array, 96);
FIELD(terapart_job, context, void *, 128);
FIELD(terapart_job, take_blocks, void (*)(void *, const int32_t *, int64_t), 136);
FIELD(terapart_job, take_ids, void (*)(void *, const uint64_t *, int64_t, const char *), 144);
FIELD(terapart_job, tell, void (*)(void *, int64_t, const char *), 152);
FIELD(terapart_job, progress, int (*)(void *, double, const char *), 160);

KEEPS(HAS_TYPE(terapart_run, int(const terapart_job *)));
