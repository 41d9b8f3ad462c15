/* Numbers that are stored or sent with their low byte first. */
#pragma once

#include <stdint.h>

static inline uint32_t read_le(const uint8_t *bytes, int count)
{
    uint32_t value = 0;
    for (int i = 0; i < count; i++)
        value |= (uint32_t)bytes[i] << 8 * i;
    return value;
}

static inline void write_le(uint8_t *bytes, int count, uint32_t value)
{
    for (int i = 0; i < count; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

static inline uint16_t read_le16(const uint8_t *bytes)
{
    return (uint16_t)read_le(bytes, 2);
}

static inline uint32_t read_le32(const uint8_t *bytes)
{
    return read_le(bytes, 4);
}

static inline void write_le32(uint8_t *bytes, uint32_t value)
{
    write_le(bytes, 4, value);
}
