#pragma once

#include "devices/support/little_endian.h"
