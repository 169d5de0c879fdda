/* Compiles only with a terapart.h that keeps what programs built for 0.1.0 have compiled in. */
#include <stddef.h>
#include <terapart.h>

#define KEEPS(condition) _Static_assert(condition, #condition)
#define HAS_TYPE(value, type) __builtin_types_compatible_p(__typeof__(value), type)
#define FIELD(owner, name, type, offset) \
  _Static_assert(offsetof(owner, name) == offset && HAS_TYPE(((owner *)0)->name, type), #owner "." #name)

KEEPS(TERAPART_OK == 0);
KEEPS(TERAPART_MACHINE_FAILED == 1);
KEEPS(TERAPART_BAD_INPUT == 2);
KEEPS(TERAPART_LIMIT_NOT_MET == 3);
KEEPS(TERAPART_FAST == 0);
KEEPS(TERAPART_DEFAULT == 1);
KEEPS(TERAPART_STRONG == 2);
KEEPS(TERAPART_CUT == 0);
KEEPS(TERAPART_VOLUME == 1);
KEEPS(TERAPART_MAX_CUT == 2);

/* The graph and the result have no size field, so they can never grow. */
KEEPS(sizeof(terapart_graph) == 48);
FIELD(terapart_graph, vertices, int64_t, 0);
FIELD(terapart_graph, offsets, const int64_t *, 8);
FIELD(terapart_graph, neighbors, const int64_t *, 16);
FIELD(terapart_graph, edge_weights, const int64_t *, 24);
FIELD(terapart_graph, vertex_weights, const int64_t *, 32);
FIELD(terapart_graph, weights_per_vertex, int64_t, 40);

KEEPS(sizeof(terapart_result) == 528);
FIELD(terapart_result, cut, int64_t, 0);
FIELD(terapart_result, imbalance, double, 8);
FIELD(terapart_result, message, char[512], 16);

/* The options may grow at their end. */
KEEPS(sizeof(terapart_options) >= 88);
FIELD(terapart_options, size, int64_t, 0);
FIELD(terapart_options, epsilon, double, 8);
FIELD(terapart_options, edge_epsilon, double, 16);
FIELD(terapart_options, shares, const double *, 24);
FIELD(terapart_options, preset, int64_t, 32);
FIELD(terapart_options, objective, int64_t, 40);
FIELD(terapart_options, contiguous, int64_t, 48);
FIELD(terapart_options, deterministic, int64_t, 56);
FIELD(terapart_options, seed, int64_t, 64);
FIELD(terapart_options, threads, int64_t, 72);
FIELD(terapart_options, memory_limit, int64_t, 80);

KEEPS(HAS_TYPE(terapart_default_options, void(terapart_options *, int64_t)));
KEEPS(HAS_TYPE(terapart_partition,
               int(const terapart_graph *, int64_t, const terapart_options *, int64_t *, terapart_result *)));
