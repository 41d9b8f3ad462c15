/* Everything around the glass: the circuit board and the metal bezel. */
#pragma once

#include "render/look.h"

Image housing_picture(const Geometry *geometry);
