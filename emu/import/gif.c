/* GIF pictures and animations, through giflib. A frame covers a part of the canvas, and says what
 * becomes of that part afterwards. As in a browser, the canvas starts transparent. */
#include "emu/import/picture.h"

#include "devices/support/bounds.h"

#include <gif_lib.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const uint8_t *bytes;
    size_t length;
    GifFileType *file;
    GraphicsControlBlock control; /* for the next frame */
    Image canvas;
    Error *error;
} Reader;

static const GraphicsControlBlock no_control = {.TransparentColor = NO_TRANSPARENT_COLOR};

bool is_gif(const uint8_t *bytes, size_t length)
{
    return length >= 6 && (memcmp(bytes, "GIF87a", 6) == 0 || memcmp(bytes, "GIF89a", 6) == 0);
}

static int supply_bytes(GifFileType *file, GifByteType *out, int wanted)
{
    Reader *reader = file->UserData;
    size_t count = (size_t)wanted < reader->length ? (size_t)wanted : reader->length;
    memcpy(out, reader->bytes, count);
    reader->bytes += count;
    reader->length -= count;
    return (int)count;
}

static bool damaged(const Reader *reader, int cause)
{
    const char *text = reader->length ? GifErrorString(cause) : "it is cut short";
    return FAIL(reader->error, "damaged GIF file (%s)", text ? text : "it cannot be decoded");
}

static bool read_extension(Reader *reader)
{
    int kind;
    GifByteType *block;
    bool ok = DGifGetExtension(reader->file, &kind, &block);
    if (ok && block && kind == GRAPHICS_EXT_FUNC_CODE)
        DGifExtensionToGCB(block[0], block + 1, &reader->control);
    while (ok && block)
        ok = DGifGetExtensionNext(reader->file, &block);
    return ok || damaged(reader, reader->file->Error);
}

static void draw_row(Reader *reader, const ColorMapObject *palette, int y, const GifPixelType *row)
{
    const GifImageDesc *area = &reader->file->Image;
    Image *canvas = &reader->canvas;
    for (int x = 0; y < canvas->height && x < lesser(area->Width, canvas->width - area->Left);
         x++) {
        if (row[x] == reader->control.TransparentColor || row[x] >= palette->ColorCount)
            continue;
        GifColorType color = palette->Colors[row[x]];
        canvas->pixels[y * canvas->width + area->Left + x] =
            0xFF000000 | (uint32_t)(color.Red << 16 | color.Green << 8 | color.Blue);
    }
}

static bool draw_frame(Reader *reader)
{
    /* An interlaced frame comes in the first four of these passes, and a plain one in the last. */
    static const struct {
        int first_row, step;
    } passes[] = {{0, 8}, {4, 8}, {2, 4}, {1, 2}, {0, 1}};
    const GifImageDesc *area = &reader->file->Image;
    const ColorMapObject *palette = area->ColorMap ? area->ColorMap : reader->file->SColorMap;
    if (!palette)
        return FAIL(reader->error, "damaged GIF file (it has no colours)");
    GifPixelType *row = allocate((size_t)area->Width);
    bool ok = true;
    for (int pass = area->Interlace ? 0 : 4; pass < (area->Interlace ? 4 : 5); pass++) {
        for (int y = passes[pass].first_row; ok && y < area->Height; y += passes[pass].step) {
            ok = DGifGetLine(reader->file, row, area->Width);
            draw_row(reader, palette, area->Top + y, row);
        }
    }
    free(row);
    return ok || damaged(reader, reader->file->Error);
}

/* Some programs leave the canvas's size at 0, or smaller than the first frame. */
static bool start_canvas(Reader *reader)
{
    const GifFileType *file = reader->file;
    int width = greater(file->SWidth, file->Image.Left + file->Image.Width);
    int height = greater(file->SHeight, file->Image.Top + file->Image.Height);
    if (!check_picture_size(width, height, reader->error))
        return false;
    reader->canvas = image_new(width, height, 0);
    return true;
}

static bool read_frame(Reader *reader, FrameHandler *handle, void *context)
{
    const GifImageDesc *area = &reader->file->Image;
    if (!check_picture_size(area->Width, area->Height, reader->error) ||
        (!reader->canvas.pixels && !start_canvas(reader)))
        return false;
    int disposal = reader->control.DisposalMode;
    Image before = disposal == DISPOSE_PREVIOUS ? image_copy(&reader->canvas) : (Image){0};
    bool ok =
        draw_frame(reader) && handle(context, &reader->canvas,
                                     10 * MILLISECOND * reader->control.DelayTime, reader->error);
    if (disposal == DISPOSE_BACKGROUND)
        image_fill(&reader->canvas, (Rect){area->Left, area->Top, area->Width, area->Height}, 0);
    if (disposal == DISPOSE_PREVIOUS) {
        image_free(&reader->canvas);
        reader->canvas = before;
    }
    reader->control = no_control;
    return ok;
}

static bool read_frames(Reader *reader, int most_frames, FrameHandler *handle, void *context)
{
    int frames = 0;
    int64_t pixels = 0;
    /* Some programs leave out the byte that marks the end. */
    while (frames < most_frames && (reader->length || !frames)) {
        GifRecordType type;
        if (!DGifGetRecordType(reader->file, &type))
            return damaged(reader, reader->file->Error);
        if (type == TERMINATE_RECORD_TYPE)
            break;
        if (type == EXTENSION_RECORD_TYPE) {
            if (!read_extension(reader))
                return false;
            continue;
        }
        if (!DGifGetImageHeader(reader->file))
            return damaged(reader, reader->file->Error);
        pixels += later((int64_t)reader->canvas.width * reader->canvas.height,
                        (int64_t)reader->file->Image.Width * reader->file->Image.Height);
        if (frames++ && pixels > ANIMATION_MAX_PIXELS)
            return FAIL(reader->error, "its frames together pass the limit of %d pixels",
                        ANIMATION_MAX_PIXELS);
        if (!read_frame(reader, handle, context))
            return false;
    }
    return frames || FAIL(reader->error, "damaged GIF file (it holds no picture)");
}

bool decode_gif(const uint8_t *bytes, size_t length, int most_frames, FrameHandler *handle,
                void *context, Error *error)
{
    Reader reader = {.bytes = bytes, .length = length, .control = no_control, .error = error};
    int cause = 0;
    reader.file = DGifOpen(&reader, supply_bytes, &cause);
    if (!reader.file)
        return damaged(&reader, cause);
    bool ok = read_frames(&reader, most_frames, handle, context);
    DGifCloseFile(reader.file, NULL);
    image_free(&reader.canvas);
    return ok;
}
