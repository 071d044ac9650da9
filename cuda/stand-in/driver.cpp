// A stand-in for NVIDIA's driver library, for tests only. `cargo xtask test-cuda` builds it.
//
// It runs the kernels' source on the host and is stricter than a real driver. A misuse is
// explained on stderr and returned as the driver's error code. Device pointers cannot be
// dereferenced, a kernel's buffers end at a guard page, and a download arrives only when the
// stream is synchronised.
//
// PAS_STAND_IN_LOG names a file that gets one line for each context, module, allocation, copy and
// launch. PAS_STAND_IN_FAIL names a call that fails, or "cuLaunchKernel:N" for the Nth and later.
// PAS_STAND_IN_POOLS gives the device memory pools, as most have.
#include <dlfcn.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <map>
#include <mutex>
#include <regex>
#include <set>
#include <sstream>
#include <string>
#include <vector>

namespace {

// The values of CUresult.
enum Result {
    SUCCESS = 0,
    INVALID_VALUE = 1,
    NOT_INITIALIZED = 3,
    INVALID_DEVICE = 101,
    INVALID_CONTEXT = 201,
    INVALID_PTX = 218,
    INVALID_HANDLE = 400,
    NOT_FOUND = 500,
    UNKNOWN = 999,
};

using Bytes = std::vector<unsigned char>;
using Kernel = void (*)(const void*, void*, int, int, int, int);
using EnterThread = void (*)(unsigned, unsigned, unsigned);

// Marks output that no thread has written. No arithmetic gives this as a float or a double.
const uint32_t UNWRITTEN = 0x7ff5a5a5;

struct Allocation {
    size_t capacity;
    Bytes contents;  // As far as the last upload or launch wrote.
};
struct Module {
    std::string ptx;
    void* library;
};
struct Function {
    Module* module;
    Kernel kernel;
    EnterThread enter_thread;
};
struct Download {
    void* destination;
    Bytes contents;
};

std::mutex lock;
bool initialised = false;
int retained = 0;  // Its address is the primary context.
thread_local void* current = nullptr;
uint64_t next_address = 1ull << 56;
std::map<uint64_t, Allocation> allocations;
std::set<Module*> modules;
std::set<Function*> functions;
std::vector<Download> downloads;
std::map<std::string, int> calls;

Result refuse(Result result, const char* call, const char* why) {
    fprintf(stderr, "stand-in driver: %s: %s\n", call, why);
    return result;
}

void record(const char* call) {
    if (const char* path = getenv("PAS_STAND_IN_LOG")) std::ofstream(path, std::ios::app) << call << "\n";
}

bool told_to_fail(const std::string& call) {
    const char* order = getenv("PAS_STAND_IN_FAIL");
    int count = ++calls[call];
    if (!order || strncmp(order, call.c_str(), call.size()) != 0) return false;
    return order[call.size()] != ':' || count >= atoi(order + call.size() + 1);
}

#define REQUIRE(condition, result, why) \
    if (!(condition)) return refuse(result, __func__, why)
#define ENTER                                \
    std::lock_guard<std::mutex> guard(lock); \
    if (told_to_fail(__func__)) return UNKNOWN
#define ENTER_INITIALISED \
    ENTER;                \
    REQUIRE(initialised, NOT_INITIALIZED, "cuInit was not called")
#define ENTER_CONTEXT  \
    ENTER_INITIALISED; \
    REQUIRE(retained > 0 && current == &retained, INVALID_CONTEXT, "this thread has no live context")

// Memory whose last byte is followed by a page that faults.
class Guarded {
    size_t page = sysconf(_SC_PAGESIZE), span;
    unsigned char* mapping;

   public:
    unsigned char* data;
    explicit Guarded(size_t size) : span((size + page - 1) / page * page + 2 * page) {
        mapping = (unsigned char*)mmap(nullptr, span, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        mprotect(mapping + page, span - 2 * page, PROT_READ | PROT_WRITE);
        data = mapping + span - page - size;
    }
    ~Guarded() { munmap(mapping, span); }
};

// Compiles the robot that the PTX's header quotes, with the kernels, into a host library.
void* compile_for_host(const std::string& ptx) {
    std::string source, line, quote = "//| ";
    for (std::istringstream lines(ptx); std::getline(lines, line);)
        if (line.rfind(quote, 0) == 0) source += line.substr(quote.size()) + "\n";
    if (source.empty()) return nullptr;
    std::string stem = BUILD_DIRECTORY "/robot-" + std::to_string(std::hash<std::string>()(source));
    if (access((stem + ".so").c_str(), R_OK) != 0) {
        std::string own = stem + "-" + std::to_string(getpid());
        std::ofstream(own + ".cpp") << "#include \"stand-in/host.h\"\n" << source << "#include \"kernels.cu\"\n";
        std::string command = "c++ -O1 -shared -fPIC -I'" CUDA_DIRECTORY "' '" + own + ".cpp' -o '" + own + ".so'";
        if (system(command.c_str()) != 0) return nullptr;
        rename((own + ".so").c_str(), (stem + ".so").c_str());
    }
    return dlopen((stem + ".so").c_str(), RTLD_NOW);
}

// The types of a PTX entry's parameters, or "" if there is no such entry.
std::string parameters(const std::string& ptx, const std::string& name) {
    size_t start = ptx.find(".entry " + name + "(");
    if (start == std::string::npos) return "";
    std::string list = ptx.substr(start, ptx.find(')', start) - start), types;
    std::regex parameter("\\.param \\.(\\w+)");
    for (std::sregex_iterator it(list.begin(), list.end(), parameter), end; it != end; ++it)
        types += (*it)[1].str() + " ";
    return types;
}

}  // namespace

extern "C" {

Result cuInit(unsigned flags) {
    ENTER;
    REQUIRE(flags == 0, INVALID_VALUE, "the flags must be 0");
    initialised = true;
    return SUCCESS;
}

Result cuGetErrorString(Result, const char** text) {
    *text = "refused by the stand-in driver";
    return SUCCESS;
}

Result cuDeviceGet(int* device, int ordinal) {
    ENTER_INITIALISED;
    REQUIRE(ordinal == 0, INVALID_DEVICE, "there is one device");
    *device = 0;
    return SUCCESS;
}

// Only memory pools are asked about. With them, `cudarc` allocates and frees on the stream.
Result cuDeviceGetAttribute(int* value, int attribute, int device) {
    ENTER_INITIALISED;
    REQUIRE(attribute == 115 && device == 0, INVALID_VALUE, "unexpected attribute or device");
    *value = getenv("PAS_STAND_IN_POOLS") != nullptr;
    return SUCCESS;
}

Result cuDevicePrimaryCtxRetain(void** context, int device) {
    ENTER_INITIALISED;
    REQUIRE(device == 0, INVALID_DEVICE, "there is one device");
    record("context");
    ++retained;
    *context = &retained;
    return SUCCESS;
}

Result cuDevicePrimaryCtxRelease_v2(int) {
    ENTER_INITIALISED;
    REQUIRE(retained > 0, INVALID_CONTEXT, "released more often than retained");
    --retained;
    return SUCCESS;
}

Result cuCtxGetCurrent(void** context) {
    ENTER_INITIALISED;
    *context = current;
    return SUCCESS;
}

Result cuCtxSetCurrent(void* context) {
    ENTER_INITIALISED;
    REQUIRE(!context || context == &retained, INVALID_CONTEXT, "not a context");
    current = context;
    return SUCCESS;
}

Result cuModuleLoadData(Module** module, const char* image) {
    ENTER_CONTEXT;
    std::string ptx = image;
    REQUIRE(ptx.find("\n.version ") != std::string::npos, INVALID_PTX, "the image is not PTX");
    void* library = compile_for_host(ptx);
    REQUIRE(library, INVALID_PTX, "the quoted robot does not compile for the host");
    record("module");
    modules.insert(*module = new Module{ptx, library});
    return SUCCESS;
}

Result cuModuleUnload(Module* module) {
    ENTER_CONTEXT;
    REQUIRE(modules.erase(module), INVALID_HANDLE, "not a loaded module");
    return SUCCESS;
}

Result cuModuleGetFunction(Function** function, Module* module, const char* name) {
    ENTER_CONTEXT;
    REQUIRE(modules.count(module), INVALID_HANDLE, "not a loaded module");
    REQUIRE(parameters(module->ptx, name) == "u64 u64 u32 u32 u32 u32 ", NOT_FOUND,
            "the PTX has no entry of this name that takes two pointers and four integers");
    *function = new Function{module, (Kernel)dlsym(module->library, name),
                             (EnterThread)dlsym(module->library, "enter_thread")};
    REQUIRE((*function)->kernel, NOT_FOUND, "the source has no kernel of this name");
    functions.insert(*function);
    return SUCCESS;
}

Result cuMemAlloc_v2(uint64_t* address, size_t size) {
    ENTER_CONTEXT;
    REQUIRE(size > 0, INVALID_VALUE, "an allocation of no bytes");
    record("allocate");
    *address = next_address += 1ull << 40;
    allocations[*address] = {size, {}};
    return SUCCESS;
}

Result cuMemFree_v2(uint64_t address) {
    ENTER_CONTEXT;
    REQUIRE(allocations.erase(address), INVALID_VALUE, "not an allocation");
    return SUCCESS;
}

Result cuMemAllocAsync(uint64_t* address, size_t size, void* stream) {
    REQUIRE(!stream, INVALID_HANDLE, "not a stream");
    return cuMemAlloc_v2(address, size);
}

Result cuMemFreeAsync(uint64_t address, void* stream) {
    REQUIRE(!stream, INVALID_HANDLE, "not a stream");
    return cuMemFree_v2(address);
}

Result cuMemcpyHtoDAsync_v2(uint64_t address, const unsigned char* source, size_t size, void* stream) {
    ENTER_CONTEXT;
    REQUIRE(!stream, INVALID_HANDLE, "not a stream");
    REQUIRE(allocations.count(address), INVALID_VALUE, "not an allocation");
    REQUIRE(size <= allocations[address].capacity, INVALID_VALUE, "the copy overruns the allocation");
    record("upload");
    allocations[address].contents.assign(source, source + size);
    return SUCCESS;
}

Result cuMemcpyDtoHAsync_v2(void* destination, uint64_t address, size_t size, void* stream) {
    ENTER_CONTEXT;
    REQUIRE(!stream, INVALID_HANDLE, "not a stream");
    REQUIRE(allocations.count(address), INVALID_VALUE, "not an allocation");
    REQUIRE(size == allocations[address].contents.size(), INVALID_VALUE, "not the size that the kernel wrote");
    record("download");
    downloads.push_back({destination, allocations[address].contents});
    return SUCCESS;
}

Result cuStreamSynchronize(void* stream) {
    ENTER_CONTEXT;
    REQUIRE(!stream, INVALID_HANDLE, "not a stream");
    for (Download& copy : downloads) memcpy(copy.destination, copy.contents.data(), copy.contents.size());
    downloads.clear();
    return SUCCESS;
}

Result cuLaunchKernel(Function* function, unsigned blocks, unsigned grid_y, unsigned grid_z, unsigned block_size,
                      unsigned block_y, unsigned block_z, unsigned shared, void* stream, void** arguments,
                      void** extra) {
    ENTER_CONTEXT;
    REQUIRE(functions.count(function) && modules.count(function->module), INVALID_HANDLE, "not a live function");
    REQUIRE(!stream && !shared && !extra && arguments, INVALID_VALUE, "unexpected stream, memory or arguments");
    REQUIRE(grid_y == 1 && grid_z == 1 && block_y == 1 && block_z == 1, INVALID_VALUE, "the grid is not a line");
    // 256 threads fit a block's registers whatever the kernel uses.
    REQUIRE(block_size > 0 && block_size <= 256 && block_size % 32 == 0, INVALID_VALUE, "a bad block size");
    auto integer = [&](int index) { return *(int*)arguments[index]; };
    int64_t count = integer(2), threads = int64_t(blocks) * block_size;
    REQUIRE(count > 0 && threads >= count && threads - count < block_size, INVALID_VALUE,
            "the grid does not fit the batch");
    uint64_t from = *(uint64_t*)arguments[0], to = *(uint64_t*)arguments[1];
    REQUIRE(from != to && allocations.count(from) && allocations.count(to), INVALID_VALUE, "bad buffers");

    const Bytes& uploaded = allocations[from].contents;
    Guarded input(uploaded.size()), output(allocations[to].capacity);
    memcpy(input.data, uploaded.data(), uploaded.size());
    uint32_t *first = (uint32_t*)output.data, *last = first + allocations[to].capacity / 4;
    std::fill(first, last, UNWRITTEN);
    for (int64_t thread = threads; thread-- > 0;) {
        function->enter_thread(thread / block_size, block_size, thread % block_size);
        function->kernel(input.data, output.data, integer(2), integer(3), integer(4), integer(5));
    }
    while (last > first && last[-1] == UNWRITTEN) --last;
    REQUIRE(std::search_n(first, last, 2, UNWRITTEN) == last, INVALID_VALUE, "the kernel left a gap in its output");
    allocations[to].contents.assign(output.data, (unsigned char*)last);
    record("launch");
    return SUCCESS;
}

}  // extern "C"
