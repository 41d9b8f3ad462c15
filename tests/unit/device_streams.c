/* A device is a plain value: what comes out depends only on what went in, and when. */
#include "tests/unit/rig.h"

enum { INPUTS = 60, INPUT_MAX = 400, ROUNDS = 6 };

typedef struct {
    Input inputs[INPUTS];
    uint8_t bytes[INPUTS][INPUT_MAX];
} Life;

/* A way of giving a device an input. All ways must have the same outcome. */
typedef void Way(const Input *input, uint64_t *seed);

static size_t add_upload(uint8_t *out, uint64_t *seed)
{
    size_t size = random_below(seed, 2) ? sizeof rig_sample_font : random_below(seed, 20), n = 7;
    memcpy(out, BYTES(254, random_below(seed, 2) ? 36 : 94, random_below(seed, 3), 1, size, 1, 0));
    for (size_t i = 0; i < size; i++) {
        out[n++] = rig_sample_font[i];
        out[n++] = random_below(seed, 100) ? 1 : 8;
    }
    return n;
}

/* Mostly valid, so that the screen fills and the modes change. */
static size_t add_command(const Model *model, uint8_t *out, uint64_t *seed)
{
    int code = 0;
    const Command *command = NULL;
    while (!command)
        command = command_find(model, code = (int)random_below(seed, 256));
    size_t n = 0;
    if (model->has_files)
        out[n++] = 254;
    out[n++] = code;
    for (int i = 0; i < command->count; i++) {
        const Param *param = &command->params[i];
        uint32_t span = param->max >= 0 ? earlier(param->max - param->min + 1, 256) : 20;
        uint32_t spans[] = {span, span < 4 ? span : 4, span < 4 ? span : 4, span + 1};
        out[n++] = param->min + random_below(seed, spans[random_below(seed, 4)]);
        for (int byte = 1; byte < param_size(param); byte++)
            out[n++] = 0;
    }
    return n;
}

static size_t invent_bytes(const Model *model, uint8_t *out, uint64_t *seed)
{
    size_t n = 0;
    for (size_t enough = random_below(seed, INPUT_MAX - 64); n < enough;) {
        uint32_t choice = random_below(seed, 100);
        if (choice < 30)
            n += add_command(model, out + n, seed);
        else if (choice == 30 && model->has_files)
            n += add_upload(out + n, seed);
        else
            out[n++] = choice < 36 ? random_below(seed, 256) : 'h' + random_below(seed, 8);
    }
    return n;
}

static void invent_life(Life *life, const DeviceConfig *config, uint64_t *seed)
{
    Nanos time = 0;
    for (int i = 0; i < INPUTS; i++) {
        Input *input = &life->inputs[i];
        time += random_below(seed, 2) ? random_below(seed, 3000000000) : 0;
        *input = (Input){random_below(seed, 3) ? INPUT_BYTES : random_below(seed, INPUT_KINDS),
                         random_below(seed, 3), time};
        if (input->kind != INPUT_BYTES)
            continue;
        input->bytes = life->bytes[i];
        input->length = invent_bytes(config->model, life->bytes[i], seed);
        input->step = config->wire_timing ? random_below(seed, 100000) : 0;
        time += (Nanos)input->length * input->step;
    }
}

static void apply_whole(const Input *input, uint64_t *seed)
{
    (void)seed;
    device_apply(&rig.lcd, input, &rig_sink);
}

static void apply_in_pieces(const Input *input, uint64_t *seed)
{
    Input piece = *input;
    size_t left = input->length;
    do {
        size_t length = random_below(seed, 2) ? 1 : random_below(seed, 12);
        piece.length = length < left ? length : left;
        device_apply(&rig.lcd, &piece, &rig_sink);
        if ((left -= piece.length)) {
            piece.bytes += piece.length;
            piece.time += (Nanos)piece.length * piece.step;
        }
    } while (left);
}

static void apply_after_small_steps(const Input *input, uint64_t *seed)
{
    while (rig.lcd.now < input->time) {
        Nanos next = earlier(rig.lcd.now + random_below(seed, 200000000),
                             device_next_change(&rig.lcd) - random_below(seed, 2));
        device_advance(&rig.lcd, earlier(next, input->time), &rig_sink);
    }
    apply_whole(input, seed);
}

static void apply_traced(const Input *input, uint64_t *seed)
{
    (void)seed;
    device_apply(&rig.lcd, input, &(Sink){rig_sink.handle, NULL, true});
}

static void apply_to_a_snapshot(const Input *input, uint64_t *seed)
{
    Input rest = *input;
    if (input->length > 1) {
        Input first = *input;
        first.length = 1 + random_below(seed, input->length - 1);
        apply_whole(&first, seed);
        rest.bytes += first.length;
        rest.length -= first.length;
        rest.time += (Nanos)first.length * first.step;
    }
    size_t size = device_snapshot_size(&rig.lcd);
    memset((char *)&rig.lcd + size, 0, sizeof rig.lcd - size);
    apply_whole(&rest, seed);
}

static uint64_t mix(uint64_t hash, const void *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001B3;
    return hash;
}

/* Everything that can be seen of the module, and all that it has said since the last time. */
static uint64_t observe(void)
{
    static char text[SCREEN_TEXT_MAX];
    static uint8_t storage[STORAGE_MAX];
    static State state;
    Appearance appearance = rig_appearance(true);
    uint64_t hash = mix((uint64_t)rig.stores, &appearance.frame, sizeof appearance.frame);
    hash = mix(hash, text, device_text(&rig.lcd, text));
    hash = mix(hash, storage, device_save(&rig.lcd, storage));
    device_state(&rig.lcd, &state);
    for (const Field *field = state.fields; field < state.fields + state.count; field++)
        hash =
            mix(mix(hash, field->values, sizeof field->values), field->text, strlen(field->text));
    hash = mix(mix(hash, rig.replies, rig.reply_count), rig.reports, rig.reports_length);
    rig.reply_count = 0;
    rig_forget_reports();
    return hash;
}

static void live(const DeviceConfig *config, const Life *life, Way *way, uint64_t seen[INPUTS])
{
    uint64_t seed = 632;
    device_init(&rig.lcd, config);
    rig.stores = 0;
    for (int i = 0; i < INPUTS; i++) {
        const Input *input = &life->inputs[i];
        way(input, &seed);
        device_advance(&rig.lcd, input->time + (Nanos)input->length * input->step, &rig_sink);
        seen[i] = observe();
    }
}

static void assert_same_outcome(Way *way)
{
    static Life life;
    uint64_t seed = 634, expected[INPUTS], actual[INPUTS];
    for (size_t model = 0; model_at(model); model++) {
        for (int round = 0; round < ROUNDS; round++) {
            DeviceConfig config = {model_at(model), .wire_timing = round % 2};
            invent_life(&life, &config, &seed);
            live(&config, &life, apply_whole, expected);
            live(&config, &life, way, actual);
            for (int i = 0; i < INPUTS; i++)
                if (expected[i] != actual[i])
                    ck_abort_msg("model %zu, round %d differs at input %d", model, round, i);
        }
    }
}

TEST(any_split_of_a_stream_gives_the_same_screen_replies_and_warnings)
{
    assert_same_outcome(apply_in_pieces);
}

TEST(it_makes_no_difference_how_time_is_stepped)
{
    assert_same_outcome(apply_after_small_steps);
}

TEST(tracing_changes_nothing)
{
    assert_same_outcome(apply_traced);
}

TEST(a_snapshot_of_only_the_bytes_in_use_behaves_the_same)
{
    assert_same_outcome(apply_to_a_snapshot);
    rig_start("cfa634");
    ck_assert_uint_lt(device_snapshot_size(&rig.lcd), sizeof(Device) / 8);
}

TEST(time_never_goes_back_and_stops_before_it_can_overflow)
{
    rig_start("glk12232");
    rig_wait(SECOND);
    device_advance(&rig.lcd, 0, NULL);
    ASSERT_STATE("time_ms", "1000");
    device_advance(&rig.lcd, NEVER, NULL);
    SEND(254, 66, 255);
    ck_assert(rig.lcd.now == END_OF_TIME && device_next_change(&rig.lcd) > END_OF_TIME);
}

TEST(only_evenly_spaced_bytes_carry_on_a_run)
{
    Input run = {INPUT_BYTES, .time = 100, .step = 10, .length = 3};
    ck_assert(input_continues(&run, &(Input){INPUT_BYTES, .time = 130, .step = 10}));
    ck_assert(!input_continues(&run, &(Input){INPUT_BYTES, .time = 131, .step = 10}));
    ck_assert(!input_continues(&run, &(Input){INPUT_BYTES, .time = 130, .step = 20}));
    ck_assert(!input_continues(&run, &(Input){INPUT_HANG_UP, .time = 130, .step = 10}));
}
