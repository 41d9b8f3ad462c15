/* Windows bitmaps through SDL, which knows every depth, the colour masks and both run-length codes.
 */
#include "emu/import/picture.h"

#include "emu/support/little_endian.h"

#include <SDL.h>

enum { HEADER_SIZE_AT = 14, WIDTH_AT = 18, OS2_HEADER_SIZE = 12, SHORTEST_FILE = 26 };

bool is_bmp(const uint8_t *bytes, size_t length)
{
    return length >= 2 && bytes[0] == 'B' && bytes[1] == 'M';
}

/* SDL would allocate whatever the header claims. A negative height means rows from the top. */
static bool check_header(const uint8_t *bytes, size_t length, Error *error)
{
    if (length < SHORTEST_FILE)
        return FAIL(error, "damaged BMP file (it is cut short)");
    const uint8_t *size = bytes + WIDTH_AT;
    if (read_le32(bytes + HEADER_SIZE_AT) == OS2_HEADER_SIZE)
        return check_picture_size(read_le16(size), read_le16(size + 2), error);
    return check_picture_size((int32_t)read_le32(size), llabs((int32_t)read_le32(size + 4)), error);
}

bool decode_bmp(const uint8_t *bytes, size_t length, Image *image, Error *error)
{
    if (!check_header(bytes, length, error))
        return false;
    SDL_Surface *loaded = SDL_LoadBMP_RW(SDL_RWFromConstMem(bytes, (int)length), 1);
    SDL_Surface *argb =
        loaded ? SDL_ConvertSurfaceFormat(loaded, SDL_PIXELFORMAT_ARGB8888, 0) : NULL;
    SDL_FreeSurface(loaded);
    if (!argb)
        return FAIL(error, "damaged BMP file (%s)", SDL_GetError());
    *image = image_new(argb->w, argb->h, 0);
    for (int y = 0; y < argb->h; y++)
        memcpy(image->pixels + y * argb->w, (const uint8_t *)argb->pixels + y * argb->pitch,
               sizeof(uint32_t) * (size_t)argb->w);
    SDL_FreeSurface(argb);
    return true;
}
