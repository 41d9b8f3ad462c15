/* The file systems of firmware 5.8 and 8 against a simple model, under seeded random commands. The
 * model has a slot for each name and no layout, and the module is seen only through its replies. */
#include "tests/unit/rig.h"

enum { IDS = 5, MOST_SLOTS = 7 * IDS, LARGEST_FLASH = 256 * 1024 };

typedef struct {
    bool present;
    size_t size;
    uint8_t data[LARGEST_FLASH];
} Slot;

static Slot slots[MOST_SLOTS];
static bool large; /* firmware 8 */
static int slot_count;
static uint64_t seed;

static int type_of(int slot)
{
    return slot / IDS;
}

static int id_of(int slot)
{
    return slot % IDS * (large ? 255 : 31) + 3;
}

static void send_number(size_t value, int count)
{
    for (int i = 0; i < count; i++)
        SEND(value >> 8 * i & 255);
}

static void send_name(int slot)
{
    SEND(type_of(slot));
    send_number(id_of(slot), large ? 2 : 1);
}

static size_t replied_number(size_t at, int count)
{
    size_t value = 0;
    for (int i = 0; i < count; i++)
        value |= (size_t)rig.replies[at + i] << 8 * i;
    return value;
}

static void forget_replies(void)
{
    rig.reply_count = 0;
    rig_forget_reports();
}

/* Pages of 64 bytes on 5.8, and an entry of 7 bytes for each file on 8. */
static long cost(size_t size)
{
    return (long)(large ? size + 7 : size ? (size + 63) / 64 * 64 : 64);
}

static long unused_without(int skipped)
{
    long space = large ? 262144 : 15872;
    for (int i = 0; i < slot_count; i++)
        space -= slots[i].present && i != skipped ? cost(slots[i].size) : 0;
    return space;
}

static size_t largest_in(long space)
{
    return !large ? space : space > 7 ? space - 7 : 0;
}

static void assert_directory_matches(void)
{
    int listed = 0, present = 0;
    forget_replies();
    SEND(254, 179);
    size_t count = replied_number(0, large ? 2 : 1), width = large ? 8 : 4, at = large ? 2 : 1;
    ck_assert_uint_eq(rig.reply_count, at + count * width);
    for (; at < rig.reply_count; at += width) {
        if (!replied_number(at, large ? 2 : 1))
            continue;
        size_t name = large ? replied_number(at + 2, 2) : rig.replies[at + 1];
        int shift = large ? 12 : 7, id = (int)(name & ((1 << shift) - 1));
        const Slot *slot = &slots[(name >> shift) * IDS + (id - 3) / (large ? 255 : 31)];
        ck_assert(slot->present && slot->size == replied_number(at + width / 2, (int)width / 2));
        listed++;
    }
    for (int i = 0; i < slot_count; i++)
        present += slots[i].present;
    ck_assert_int_eq(listed, present);
}

static void assert_module_matches(void)
{
    assert_directory_matches();
    forget_replies();
    SEND(254, 175);
    ck_assert_uint_eq(replied_number(0, 4), largest_in(unused_without(-1)));
    for (int i = 0; i < slot_count; i++) {
        size_t size = slots[i].present ? slots[i].size : 0;
        forget_replies();
        SEND(254, 178);
        send_name(i);
        ck_assert(replied_number(0, 4) == size && rig.reply_count == 4 + size);
        ck_assert(!memcmp(rig.replies + 4, slots[i].data, size));
    }
    forget_replies();
}

static void send_confirmed(const uint8_t *data, size_t size)
{
    static uint8_t stream[2 * LARGEST_FLASH];
    for (size_t i = 0; i < size; i++) {
        stream[2 * i] = data[i];
        stream[2 * i + 1] = 1;
    }
    rig_write(stream, 2 * size);
}

static void break_off(uint32_t way)
{
    if (way == 0)
        SEND(0, 8);
    else if (way == 1)
        rig_wait(3 * SECOND);
    else
        rig_input(INPUT_POWER_CYCLE, 0);
}

static void upload(int index)
{
    Slot *slot = &slots[index];
    size_t room = largest_in(unused_without(index));
    size_t sizes[] = {random_below(&seed, 3),
                      64L * random_below(&seed, 9),
                      random_below(&seed, 5000),
                      random_below(&seed, 5000),
                      room,
                      room + 1};
    size_t size = sizes[random_below(&seed, COUNT_OF(sizes))];
    if (type_of(index) < 2)
        SEND(254, type_of(index) ? 94 : 36);
    else
        SEND(254, 92, type_of(index));
    send_number(id_of(index), large ? 2 : 1);
    send_number(size, large ? 4 : 2);
    bool fits = cost(size) <= unused_without(index);
    ck_assert_int_eq(rig.replies[0], fits ? 1 : 8);
    if (!fits)
        return;
    size_t sent = random_below(&seed, 3 * size + 1);
    slot->size = size;
    slot->present = sent >= size;
    for (size_t i = 0; i < size; i++)
        slot->data[i] = (uint8_t)random_below(&seed, 256);
    send_confirmed(slot->data, slot->present ? size : sent);
    if (!slot->present)
        break_off(random_below(&seed, 3));
}

static void move(int from, int to)
{
    SEND(254, 180);
    send_name(from);
    send_name(to);
    if (slots[from].present && !slots[to].present) {
        slots[to] = slots[from];
        slots[from].present = false;
    }
}

static void dump_purge_and_load(void)
{
    static uint8_t image[LARGEST_FLASH];
    SEND(254, 48);
    size_t size = replied_number(0, 4);
    memcpy(image, rig.replies + 4, size);
    SEND(254, 33, 89, 33, 254, 176);
    send_number(size, 4);
    send_confirmed(image, size);
}

static void save_and_load_afresh(const char *module)
{
    static uint8_t storage[STORAGE_MAX];
    Error error;
    size_t length = device_save(&rig.lcd, storage);
    rig_start(module);
    ck_assert(device_load(&rig.lcd, storage, length, &error));
}

static void run_against_model(const char *module, int types, int steps)
{
    large = types > 2;
    slot_count = types * IDS;
    seed = 19264;
    rig_start(module);
    for (int step = 0; step < steps; step++) {
        int index = (int)random_below(&seed, slot_count);
        uint32_t choice = step ? random_below(&seed, 60) : 0;
        if (choice == 0) {
            SEND(254, 33, 89, 33);
            for (int i = 0; i < slot_count; i++)
                slots[i].present = false;
        } else if (choice < 3) {
            dump_purge_and_load();
        } else if (choice < 6) {
            save_and_load_afresh(module);
        } else if (choice < 14) {
            move(index, (int)random_below(&seed, slot_count));
        } else if (choice < 30) {
            SEND(254, 173);
            send_name(index);
            slots[index].present = false;
        } else {
            upload(index);
        }
        assert_module_matches();
    }
}

TEST(the_paged_file_system_agrees_with_a_simple_model)
{
    run_against_model("glk19264 5.8", 2, 1000);
}

TEST(the_large_file_system_agrees_with_a_simple_model)
{
    run_against_model("glk24064 8.6", 7, 300);
}
