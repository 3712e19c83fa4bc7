/* The simulated spectrometer of programs/src/sensor.rs, which describes it. */
#ifndef SENSOR_H
#define SENSOR_H

#include <stdint.h>

enum { ROWS = 128, BANDS = 32, PARTS = 4, FRAMES = 17 };

static inline uint32_t scramble(uint32_t value) {
    value = (value ^ (value >> 16)) * 0x7feb352du;
    value = (value ^ (value >> 15)) * 0x846ca68bu;
    return value ^ (value >> 16);
}

static inline uint32_t material(uint32_t time, uint32_t row) {
    return (scramble(row) % 4 + (time + row) / 32) % 4;
}

static inline uint32_t peak(uint32_t position, uint32_t centre, uint32_t height) {
    uint32_t distance = position > centre ? position - centre : centre - position;
    return height * 48 * 48 / (48 * 48 + distance * distance);
}

static inline uint32_t reading(uint32_t time, uint32_t row, uint32_t band) {
    uint32_t seen = material(time, row);
    uint32_t clean = 100 + peak(band * 16, 60 + 80 * seen + 3 * time, 1000) +
                     peak(band * 16, 460 - 50 * seen - 2 * time, 500);
    uint32_t gain = 32 + scramble((time << 16) + 0x8000 + row) % 96;
    return clean * gain / 64 + scramble((time << 16) + row * BANDS + band) % 200;
}

#endif
