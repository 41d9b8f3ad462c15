/* The LCD look: the one rasteriser behind the window, screenshots and animations. */
#pragma once

#include "devices/device.h"
#include "render/image.h"

typedef struct Panel Panel;

enum { LOOK_MAX_SCALE = 32 };

typedef struct {
    const Panel *panel; /* NULL for the colour that the model is sold with */
    int scale;          /* pixels from one dot to the next across the glass; 0 for the default */
} Look;

/* Any letter case. The error lists the names. */
const Panel *panel_find(const char *name, Error *error);
/* NULL past the last. */
const char *panel_name(size_t index);

/* The module with its bezel. The size depends only on the glass and the scale. */
Image look_picture(const Glass *glass, const Look *look, const Appearance *appearance);
