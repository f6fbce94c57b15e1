/* The usual steps to an OpenCL program on the first device there is. Any error ends the process. */
#ifndef OPENCL_PROGRAM_H
#define OPENCL_PROGRAM_H

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    cl_context context;
    cl_command_queue queue;
    cl_program program;
} opencl;

static inline void check(cl_int status) {
    if (status == CL_SUCCESS) return;
    fprintf(stderr, "OpenCL failed with the code %d\n", status);
    exit(EXIT_FAILURE);
}

static inline opencl opencl_open(const char *source, const char *options) {
    opencl cl;
    cl_int status;
    cl_platform_id platform;
    cl_device_id device;
    check(clGetPlatformIDs(1, &platform, NULL));
    check(clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL));
    cl.context = clCreateContext(NULL, 1, &device, NULL, NULL, &status);
    check(status);
    cl.queue = clCreateCommandQueue(cl.context, device, 0, &status);
    check(status);
    cl.program = clCreateProgramWithSource(cl.context, 1, &source, NULL, &status);
    check(status);
    status = clBuildProgram(cl.program, 1, &device, options, NULL, NULL);
    if (status != CL_SUCCESS) {
        static char log[1 << 16];
        clGetProgramBuildInfo(cl.program, device, CL_PROGRAM_BUILD_LOG, sizeof log, log, NULL);
        fprintf(stderr, "%s\n", log);
    }
    check(status);
    return cl;
}

static inline cl_kernel opencl_kernel(opencl cl, const char *name) {
    cl_int status;
    cl_kernel kernel = clCreateKernel(cl.program, name, &status);
    check(status);
    return kernel;
}

/* A copy of `contents`, unless that is null. */
static inline cl_mem opencl_buffer(opencl cl, size_t bytes, const void *contents) {
    cl_int status;
    cl_mem buffer = clCreateBuffer(cl.context, CL_MEM_READ_WRITE, bytes, NULL, &status);
    check(status);
    if (contents) check(clEnqueueWriteBuffer(cl.queue, buffer, CL_TRUE, 0, bytes, contents, 0, NULL, NULL));
    return buffer;
}

static inline void opencl_run(opencl cl, cl_kernel kernel, size_t first, size_t count) {
    check(clEnqueueNDRangeKernel(cl.queue, kernel, 1, &first, &count, NULL, 0, NULL, NULL));
}

static inline void opencl_read(opencl cl, cl_mem buffer, size_t bytes, void *out) {
    check(clEnqueueReadBuffer(cl.queue, buffer, CL_TRUE, 0, bytes, out, 0, NULL, NULL));
}

static inline void opencl_close(opencl cl) {
    check(clReleaseProgram(cl.program));
    check(clReleaseCommandQueue(cl.queue));
    check(clReleaseContext(cl.context));
}

#endif
