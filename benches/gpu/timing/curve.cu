// A cubic curve in space on uneven knots over [0, 1], written for this one job.
//
// Rows come in multiples of 128, and parameters are in the domain. Dynamic shared memory holds
// three float4 for each thread, and then the tables if they are copied there.

struct Tables {
    // For each span, the coefficients of x, y and z in powers of the distance from its start.
    const float4* pieces;
    // For each span, its start and the next one's. The last span has no end.
    const float2* bounds;
    // The span at the start of each of `buckets` even steps, and at 1.
    const unsigned short* first_spans;
    // A power of two, so that the product with a parameter is exact.
    int buckets;
};

__device__ __forceinline__ float horner(float4 c, float t) {
    return fmaf(fmaf(fmaf(c.w, t, c.z), t, c.y), t, c.x);
}

__device__ __forceinline__ float3 point_at(const Tables& tables, float u) {
    int span = tables.first_spans[int(u * tables.buckets)];
    float2 bounds = tables.bounds[span];
    while (u >= bounds.y) {
        bounds = tables.bounds[++span];
    }
    const float4* piece = tables.pieces + 3 * span;
    float t = u - bounds.x;
    return make_float3(horner(piece[0], t), horner(piece[1], t), horner(piece[2], t));
}

// A thread takes four rows in one load. Its warp then trades the results through shared memory,
// so that each store fills 512 bytes in a row.
__device__ __forceinline__ void evaluate(
    const Tables& tables, float4* staging, const float4* sites, float4* points, int quads) {
    int lane = threadIdx.x % 32;
    float4* tile = staging + 3 * (threadIdx.x - lane);
    int stride = gridDim.x * blockDim.x;
    int quad = blockIdx.x * blockDim.x + threadIdx.x;
    if (quad >= quads) {
        return;
    }
    float4 next = __ldcs(sites + quad);
    for (; quad < quads; quad += stride) {
        float4 u = next;
        // The next load is under way while this one is worked on.
        if (quad + stride < quads) {
            next = __ldcs(sites + quad + stride);
        }
        float3 a = point_at(tables, u.x);
        float3 b = point_at(tables, u.y);
        float3 c = point_at(tables, u.z);
        float3 d = point_at(tables, u.w);
        tile[3 * lane] = make_float4(a.x, a.y, a.z, b.x);
        tile[3 * lane + 1] = make_float4(b.y, b.z, c.x, c.y);
        tile[3 * lane + 2] = make_float4(c.z, d.x, d.y, d.z);
        __syncwarp();
        for (int part = 0; part < 3; part++) {
            __stcs(points + 3 * (quad - lane) + 32 * part + lane, tile[32 * part + lane]);
        }
        __syncwarp();
    }
}

// `packed` holds the three tables one after another.
__device__ __forceinline__ Tables unpack(const float4* packed, int spans, int buckets) {
    const float2* bounds = reinterpret_cast<const float2*>(packed + 3 * spans);
    return {packed, bounds, reinterpret_cast<const unsigned short*>(bounds + spans), buckets};
}

extern __shared__ float4 memory[];

// Best for sorted parameters, whose gathers meet in a line or two of the cache.
extern "C" __global__ void __launch_bounds__(1024) cached_tables(
    const float4* __restrict__ packed, int length, int spans, int buckets,
    const float4* __restrict__ sites, float4* __restrict__ points, int quads) {
    evaluate(unpack(packed, spans, buckets), memory, sites, points, quads);
}

// Best for random parameters: shared memory serves a scattered gather in fewer cycles.
extern "C" __global__ void __launch_bounds__(1024) shared_tables(
    const float4* __restrict__ packed, int length, int spans, int buckets,
    const float4* __restrict__ sites, float4* __restrict__ points, int quads) {
    float4* copy = memory + 3 * blockDim.x;
    for (int index = threadIdx.x; index < length; index += blockDim.x) {
        copy[index] = packed[index];
    }
    __syncthreads();
    evaluate(unpack(copy, spans, buckets), memory, sites, points, quads);
}
