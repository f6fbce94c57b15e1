/* An OpenCL device. The working directory must have kernels.cl, particle.h and tarn_filter.h. */
#include "device.h"
#include "opencl_program.h"

static struct {
    opencl cl;
    cl_kernel move_all, keep_survivors;
    cl_mem particles, survivors, passed;
    uint32_t count, room;
} device;

void device_open(const particle *particles, uint32_t count, uint32_t room) {
    const opencl cl = opencl_open("#include \"kernels.cl\"", "-I .");
    device.cl = cl;
    device.move_all = opencl_kernel(cl, "move_all");
    device.keep_survivors = opencl_kernel(cl, "keep_survivors");
    device.particles = opencl_buffer(cl, count * sizeof(particle), particles);
    device.survivors = opencl_buffer(cl, room * sizeof(survivor), NULL);
    device.passed = opencl_buffer(cl, sizeof(uint32_t), NULL);
    device.count = count;
    device.room = room;
}

void device_move(void) {
    check(clSetKernelArg(device.move_all, 0, sizeof(cl_mem), &device.particles));
    opencl_run(device.cl, device.move_all, 0, device.count);
}

uint32_t device_filter(tarn_filter filter, uint32_t first, uint32_t count, uint64_t id_offset, survivor *out) {
    uint32_t passed = 0;
    cl_kernel kernel = device.keep_survivors;
    check(clEnqueueWriteBuffer(device.cl.queue, device.passed, CL_TRUE, 0, sizeof passed, &passed, 0, NULL, NULL));
    check(clSetKernelArg(kernel, 0, sizeof(cl_mem), &device.particles));
    check(clSetKernelArg(kernel, 1, sizeof filter, &filter));
    check(clSetKernelArg(kernel, 2, sizeof id_offset, &id_offset));
    check(clSetKernelArg(kernel, 3, sizeof(cl_mem), &device.survivors));
    check(clSetKernelArg(kernel, 4, sizeof device.room, &device.room));
    check(clSetKernelArg(kernel, 5, sizeof(cl_mem), &device.passed));
    opencl_run(device.cl, kernel, first, count);
    opencl_read(device.cl, device.passed, sizeof passed, &passed);
    if (passed > 0 && passed <= device.room) opencl_read(device.cl, device.survivors, passed * sizeof(survivor), out);
    return passed;
}

void device_copy_all(particle *out) { opencl_read(device.cl, device.particles, device.count * sizeof(particle), out); }

void device_close(void) {
    check(clReleaseMemObject(device.particles));
    check(clReleaseMemObject(device.survivors));
    check(clReleaseMemObject(device.passed));
    check(clReleaseKernel(device.move_all));
    check(clReleaseKernel(device.keep_survivors));
    opencl_close(device.cl);
}
