#pragma once

#include "pty/clock.h"
