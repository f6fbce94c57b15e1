/* What the file of each dialect gives to main.c. */
#ifndef DIALECT_H
#define DIALECT_H

#include "answers.h"

#ifdef __cplusplus
extern "C"
#endif
    int
    count_wrong(const answer *answers, const weight *weights, int count);

#endif
