/* The smaller or larger of two ints, and an int kept within limits. */
#pragma once

static inline int lesser(int a, int b)
{
    return a < b ? a : b;
}

static inline int greater(int a, int b)
{
    return a > b ? a : b;
}

/* `low` wins if the limits cross. */
static inline int within(int value, int low, int high)
{
    return greater(lesser(value, high), low);
}
