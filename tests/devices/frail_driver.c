// Mesa's software Vulkan driver, made to look like a card that fails.
//
// FRAIL_WAITS says how many waits succeed before the device is lost. Each wait prints a line, and so
// does each dispatch. With FRAIL_HANGS no work ever seems to end, and with FRAIL_REFUSES no device
// can be made. With FRAIL_ONCE, one wait fails: the first after a pipeline is made on a device that
// has already run something.
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define VK_TIMEOUT 2
#define VK_ERROR_OUT_OF_DEVICE_MEMORY (-2)
#define VK_ERROR_DEVICE_LOST (-4)
#define VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU 2

// The start of VkPhysicalDeviceProperties.
struct properties {
    uint32_t versions[2], ids[2], device_type;
};

static void *(*mesa_device_function)(void *device, const char *name);
static int (*mesa_wait)(void *device, const void *info, uint64_t timeout);
static int (*mesa_progress)(void *device, uint64_t semaphore, uint64_t *value);
static int (*mesa_create)(void *adapter, const void *info, const void *allocator, void **device);
static int (*mesa_compile)(void *device, uint64_t cache, uint32_t count, const void *infos,
                           const void *allocator, uint64_t *pipelines);
static void (*mesa_dispatch)(void *commands, uint32_t x, uint32_t y, uint32_t z);
static void (*mesa_properties)(void *adapter, struct properties *out);

static enum { IDLE, RUNNING, DOOMED, SPENT } phase;

static void *mesa_export(const char *name) {
    void *mesa = dlopen("libvulkan_lvp.so", RTLD_NOW);
    return mesa ? dlsym(mesa, name) : NULL;
}

static int frail_wait(void *device, const void *info, uint64_t timeout) {
    static long done;
    fputs("the driver waits\n", stderr);
    // The work really ends first, so that nothing runs on when the program frees its buffers.
    int outcome = mesa_wait(device, info, timeout);
    if (getenv("FRAIL_HANGS")) {
        // A wait with no limit would never return.
        if (timeout == UINT64_MAX) abort();
        return VK_TIMEOUT;
    }
    if (phase == DOOMED) {
        phase = SPENT;
        return VK_ERROR_DEVICE_LOST;
    }
    return done++ < atol(getenv("FRAIL_WAITS")) ? outcome : VK_ERROR_DEVICE_LOST;
}

static int frail_progress(void *device, uint64_t semaphore, uint64_t *value) {
    int outcome = mesa_progress(device, semaphore, value);
    if (getenv("FRAIL_HANGS")) *value = 0;
    return outcome;
}

static int frail_create(void *adapter, const void *info, const void *allocator, void **device) {
    if (getenv("FRAIL_REFUSES")) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    return mesa_create(adapter, info, allocator, device);
}

static int frail_compile(void *device, uint64_t cache, uint32_t count, const void *infos,
                         const void *allocator, uint64_t *pipelines) {
    if (phase == RUNNING && getenv("FRAIL_ONCE")) phase = DOOMED;
    return mesa_compile(device, cache, count, infos, allocator, pipelines);
}

static void counted_dispatch(void *commands, uint32_t x, uint32_t y, uint32_t z) {
    fputs("the driver dispatches\n", stderr);
    if (phase == IDLE) phase = RUNNING;
    mesa_dispatch(commands, x, y, z);
}

static void card_properties(void *adapter, struct properties *out) {
    mesa_properties(adapter, out);
    out->device_type = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
}

static void *device_function(void *device, const char *name);

static void *replaced(const char *name, void *function) {
    const struct {
        const char *name;
        void *kept, *ours;
    } table[] = {
        {"vkGetDeviceProcAddr", &mesa_device_function, device_function},
        {"vkGetPhysicalDeviceProperties", &mesa_properties, card_properties},
        {"vkCreateDevice", &mesa_create, frail_create},
        {"vkGetSemaphoreCounterValue", &mesa_progress, frail_progress},
        {"vkGetSemaphoreCounterValueKHR", &mesa_progress, frail_progress},
        {"vkCreateComputePipelines", &mesa_compile, frail_compile},
        {"vkCmdDispatch", &mesa_dispatch, counted_dispatch},
        {"vkWaitSemaphores", &mesa_wait, frail_wait},
        {"vkWaitSemaphoresKHR", &mesa_wait, frail_wait},
    };
    for (size_t i = 0; function && i < sizeof table / sizeof *table; i++) {
        if (strcmp(name, table[i].name) == 0) {
            memcpy(table[i].kept, &function, sizeof function);
            return table[i].ours;
        }
    }
    return function;
}

static void *device_function(void *device, const char *name) {
    return replaced(name, mesa_device_function(device, name));
}

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    void *(*lookup)(void *, const char *) = mesa_export("vk_icdGetInstanceProcAddr");
    return lookup ? replaced(name, lookup(instance, name)) : NULL;
}

int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    int (*negotiate)(uint32_t *) = mesa_export("vk_icdNegotiateLoaderICDInterfaceVersion");
    return negotiate ? negotiate(version) : VK_ERROR_DEVICE_LOST;
}
