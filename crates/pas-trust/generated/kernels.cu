// The batch kernels, with one thread for each member of the batch.
//
// A robot's generated source comes before this file. It defines NX, NU, CONSTANTS and
// step(constants, dt, x, u, next). Every kernel reads one buffer, which starts with the robot's
// constants and the length of a step, and writes one buffer.

// The lanes in a block of `Rollouts`.
#define LANES 16

__device__ __forceinline__ int member() { return blockIdx.x * blockDim.x + threadIdx.x; }

// The defect zeta of the point scale * gamma, or infinity where it is not a number.
//
// After the constants and dt come zeta_max, a record for each step (see `Stages` in pas-trust) and
// the points as [coordinate][member], so that neighbouring threads read neighbouring numbers.
__device__ __noinline__ double zeta(const double* input, int count, int steps, int terms, double scale) {
    const int record = 2 * NX + NU + NX * (NX + NU) + NU * NX + 2 * terms;
    const double* stage = input + CONSTANTS + 2;
    const double* gamma = stage + steps * record + member();
    double dx[NX], sum = 0;
    for (int i = 0; i < NX; i++) dx[i] = scale * gamma[i * count];
#pragma unroll 1
    for (int k = 0; k < steps; k++, stage += record) {
        const double *target = stage + NX + NU, *jacobian = target + NX;
        const double *gain = jacobian + NX * (NX + NU), *basis = gain + NU * NX;
        double x[NX], u[NU], du[NU], next[NX], moved[NX];
        for (int j = 0; j < NU; j++) du[j] = 0;
#pragma unroll 1
        for (int term = 0; term < terms; term++) {
            const double* eta = gamma + (int)basis[2 * term] * count;
            for (int j = 0; j < NU; j++) du[j] += basis[2 * term + 1] * scale * eta[j * count];
        }
        for (int j = 0; j < NU; j++) {
            for (int i = 0; i < NX; i++) du[j] += gain[j * NX + i] * dx[i];
            u[j] = stage[NX + j] + du[j];
        }
        for (int i = 0; i < NX; i++) x[i] = stage[i] + dx[i];
        step(input, input[CONSTANTS], x, u, next);
        for (int i = 0; i < NX; i++) {
            const double* row = jacobian + i * (NX + NU);
            moved[i] = 0;
            for (int c = 0; c < NX; c++) moved[i] += row[c] * dx[c];
            for (int j = 0; j < NU; j++) moved[i] += row[NX + j] * du[j];
            const double defect = next[i] - target[i] - moved[i];
            sum += defect * defect;
        }
        for (int i = 0; i < NX; i++) dx[i] = moved[i];
    }
    return sum == sum ? sum : (double)(1e300 * 1e300);
}

// Writes each point's zeta.
extern "C" __global__ void pas_zeta(const double* input, double* output, int count, int steps, int terms, int) {
    if (member() < count) output[member()] = zeta(input, count, steps, terms, 1.0);
}

// Writes the largest share of each point's ray from 0 that bisection finds within zeta_max.
extern "C" __global__ void pas_bisect(const double* input, double* output, int count, int steps, int terms,
                                      int bisections) {
    if (member() >= count) return;
    double inside = 0, stride = 1;
#pragma unroll 1
    for (int trial = 0; trial <= bisections && inside < 1; trial++, stride /= 2)
        if (zeta(input, count, steps, terms, inside + stride) <= input[CONSTANTS + 1]) inside += stride;
    output[member()] = inside;
}

// Steering rollouts, laid out as in `Rollouts`.
//
// After the constants and dt come the start, the actions' lower and upper bounds, the gain and the
// knots. The output is every state and then every action.
extern "C" __global__ void pas_roll_out(const float* input, float* output, int count, int stages, int knots,
                                        int hold) {
    if (member() >= count) return;
    const int block = member() / LANES, lane = member() % LANES;
    const float *start = input + CONSTANTS + 1, *lowest = start + NX, *highest = lowest + NU, *gain = highest + NU;
    const float* values = gain + NU * NX + block * knots * NU * LANES + lane;
    float* states = output + block * (stages + 1) * NX * LANES + lane;
    float* actions = output + count * (stages + 1) * NX + block * stages * NU * LANES + lane;
    const float knots_per_stage = (float)(knots - 1) / (float)(stages > 1 ? stages - 1 : 1);
    float x[NX], u[NU], next[NX];
    for (int i = 0; i < NX; i++) states[i * LANES] = x[i] = start[i];
#pragma unroll 1
    for (int k = 0; k < stages; k++) {
        const float along = k * knots_per_stage;
        const int before = (int)along < knots ? (int)along : knots - 1;
        const int after = before + 1 < knots ? before + 1 : before;
        for (int j = 0; j < NU; j++) {
            const float from = values[(before * NU + j) * LANES];
            float action = from + (values[(after * NU + j) * LANES] - from) * (along - before);
            for (int i = 0; i < NX; i++)
                if (gain[j * NX + i] != 0) action += (start[i] - x[i]) * gain[j * NX + i];
            actions[(k * NU + j) * LANES] = u[j] = fminf(fmaxf(action, lowest[j]), highest[j]);
        }
#pragma unroll 1
        for (int held = 0; held < hold; held++) {
            step(input, input[CONSTANTS], x, u, next);
            for (int i = 0; i < NX; i++) x[i] = next[i];
        }
        for (int i = 0; i < NX; i++) states[((k + 1) * NX + i) * LANES] = x[i];
    }
}
