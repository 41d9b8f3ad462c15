#include "emu/cli/stream.h"

#include "emu/support/limits.h"
#include "emu/support/values.h"

const Option stream_options[] = {
    {"--escaped", NULL, "the input is text, with \\ddd (decimal), \\xHH and \\\\",
     STORE(Stream, escaped)},
    {0},
};

bool stream_from_operands(Stream *stream, const Usage *usage, const Operands *operands,
                          Error *error)
{
    if (operands->count != 2)
        return FAIL(error, "give a model and one file, or - for standard input; see %s --help",
                    usage->name);
    stream->model = operands->words[0];
    stream->path = operands->words[1];
    return true;
}

bool stream_read(const Stream *stream, ChunkHandler *handle, void *context, Error *error)
{
    if (!stream->escaped)
        return stream_file(stream->path, STREAM_LIMIT, handle, context, error);
    Buffer text = {0}, bytes = {0};
    bool ok = read_text_file(stream->path, ESCAPED_LIMIT, &text, error) &&
              (parse_escaped(buffer_text(&text), text.length, &bytes, error) ||
               FAIL(error, "%s: %s", stream->path, error->message));
    const size_t piece = 16 * KIB;
    for (size_t at = 0; ok && at < bytes.length; at += piece)
        handle(context, bytes.data + at, bytes.length - at < piece ? bytes.length - at : piece);
    buffer_free(&text);
    buffer_free(&bytes);
    return ok;
}
