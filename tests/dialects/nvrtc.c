/* nvrtc SOURCE OPTION...: compiles the text with NVRTC, and prints its PTX. A warning counts as a failure. */
#include <nvrtc.h>
#include <stdio.h>
#include <stdlib.h>

static void check(nvrtcResult result) {
    if (result == NVRTC_SUCCESS) return;
    fprintf(stderr, "%s\n", nvrtcGetErrorString(result));
    exit(EXIT_FAILURE);
}

/* The log or the PTX, which the caller must free. */
static char *text_of(nvrtcProgram program, nvrtcResult (*get_size)(nvrtcProgram, size_t *),
                     nvrtcResult (*get_text)(nvrtcProgram, char *)) {
    size_t size;
    check(get_size(program, &size));
    char *text = malloc(size);
    check(text ? get_text(program, text) : NVRTC_ERROR_OUT_OF_MEMORY);
    return text;
}

int main(int argc, char **argv) {
    nvrtcProgram program;
    check(nvrtcCreateProgram(&program, argv[1], "source.cu", 0, NULL, NULL));
    const nvrtcResult result = nvrtcCompileProgram(program, argc - 2, (const char *const *)argv + 2);
    char *log = text_of(program, nvrtcGetProgramLogSize, nvrtcGetProgramLog);
    fputs(log, stderr);
    check(log[0] ? NVRTC_ERROR_COMPILATION : result);
    char *ptx = text_of(program, nvrtcGetPTXSize, nvrtcGetPTX);
    fputs(ptx, stdout);
    free(log);
    free(ptx);
    check(nvrtcDestroyProgram(&program));
    return 0;
}
