/* OpenCL C, compiled with the options in the environment variable KERNEL_OPTIONS. */
#include "../../examples/device/opencl_program.h"
#include "dialect.h"

static const char *const source =
    "#include \"answers.h\"\n"
    "kernel void count_wrong(global const answer *answers, global const weight *weights, global int *wrong) {\n"
    "    if (is_wrong(answers[get_global_id(0)], weights[get_global_id(0)])) atomic_inc(wrong);\n"
    "}\n";

int count_wrong(const answer *answers, const weight *weights, int count) {
    int wrong = 0;
    const opencl cl = opencl_open(source, getenv("KERNEL_OPTIONS"));
    cl_kernel kernel = opencl_kernel(cl, "count_wrong");
    const cl_mem buffers[] = {opencl_buffer(cl, count * sizeof *answers, answers),
                              opencl_buffer(cl, count * sizeof *weights, weights),
                              opencl_buffer(cl, sizeof wrong, &wrong)};
    for (cl_uint i = 0; i < 3; i++) check(clSetKernelArg(kernel, i, sizeof(cl_mem), &buffers[i]));
    opencl_run(cl, kernel, 0, count);
    opencl_read(cl, buffers[2], sizeof wrong, &wrong);
    return wrong;
}
