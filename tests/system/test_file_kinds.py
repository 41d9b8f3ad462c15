"""The kinds of file that firmware 8 adds: masks, nine-slices, animations and scripts."""

import pytest
from harness import crop, refused, run, saved_forms
from later_files import (ANIMATION, BITMAP, MASK, NINE_SLICE, NINE_SLICE_MASK, SCRIPT, frames_of,
                         picture_rows_of, stored_in)
from PIL import Image
from stored_files import picture_rows, top_left

INKS = {"#": (0, 0, 0, 255), ".": (255, 255, 255, 255), " ": (0, 0, 0, 0)}
BUTTON = [" ### ",
          "#...#",
          "#...#",
          " ### "]


def picture(rows):
    image = Image.new("RGBA", (len(rows[0]), len(rows)))
    image.putdata([INKS[dot] for row in rows for dot in row])
    return image


def moving_dot(place, width=4):
    return ["." * place + "#" + "." * (width - 1 - place)]


def save_gif(path, frames, duration):
    first, *rest = [picture(rows).convert("L") for rows in frames]
    first.save(path, save_all=True, append_images=rest, duration=duration)
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "panel.flash"


@pytest.fixture
def flash(path):
    return lambda *args, **options: run("flash", "glk19264", path, "--firmware", "8.6", *args,
                                        **options)


@pytest.fixture
def button(tmp_path):
    picture(BUTTON).save(tmp_path / "button.png")
    return tmp_path / "button.png"


def test_a_mask_is_lit_where_its_picture_is_opaque(emulator, flash, path, button):
    flash("add-bitmap", 7, button, "add-mask", 7, button, "--threshold", 100)
    assert picture_rows_of(stored_in(path)[MASK, 7]) == [".###.", "#####", "#####", ".###."]
    emu = emulator("glk19264", "--firmware", "8.6", "--flash", path, "--strict")
    emu.write(bytes([254, 120, 1, 0, 0, 9, 9, 254, 98, 7, 0, 0, 0]))
    assert top_left(emu, BUTTON) == ["#####", "#...#", "#...#", "#####"]


def test_a_nine_slice_stretches_its_middle_unless_told_its_edges(emulator, flash, path, button):
    flash("add-nine-slice", 1, button, "add-nine-slice-mask", 1, button)
    flash("add-nine-slice", 2, button, "--edges", "1,2,3,0")
    flash("add-nine-slice", 3, button, "--edges", 1)
    files = stored_in(path)
    assert [list(files[NINE_SLICE, ref][:6]) for ref in (1, 2, 3)] == [
        [5, 4, 1, 1, 2, 2], [5, 4, 1, 2, 3, 0], [5, 4, 1, 1, 1, 1]]
    assert picture_rows_of(files[NINE_SLICE_MASK, 1], header=6)[:2] == [".###.", "#####"]
    emu = emulator("glk19264", "--firmware", "8.6", "--flash", path, "--strict")
    emu.write(bytes([254, 91, 1, 0, 0, 0, 7, 4]))
    assert crop(emu.ctl("dots"), 0, 0, 8, 5) == [".######.", *["#......#"] * 3, ".######."]


def test_a_gif_uploads_as_an_animation_that_keeps_its_times(emulator, tmp_path):
    gif = save_gif(tmp_path / "a.gif", map(moving_dot, range(3)), [100, 500, 200])
    emu = emulator("glk19264", "--firmware", "8.6", "--clock", "manual", "--strict")
    done = run("upload", emu.port, "animation", 600, gif)
    assert done.out == "uploaded animation 600: 4x1 dots, 3 frames in 0.8 s, 28 bytes\n"
    emu.write(bytes([254, 193, 0, 88, 2, 0, 0, 254, 194, 0, 1]))
    for wait, place in [("99ms", 0), ("1ms", 1), ("499ms", 1), ("1ms", 2), ("200ms", 0)]:
        emu.ctl("advance", wait)
        assert top_left(emu, moving_dot(place)) == moving_dot(place)


def test_a_quick_gif_keeps_its_pace_by_losing_frames(flash, path, tmp_path):
    gif = save_gif(tmp_path / "a.gif", [moving_dot(i, 50) for i in range(50)], 40)
    assert "30 of its frames are left out" in flash("add-animation", 1, gif).err
    assert frames_of(stored_in(path)[ANIMATION, 1]) == [
        (1, moving_dot(tenth * 100 // 40, 50)) for tenth in range(20)]


def test_frames_that_come_out_alike_are_one(flash, path, tmp_path):
    first, *rest = [Image.new("L", (2, 1), grey) for grey in [*range(40), 255]]
    first.save(tmp_path / "a.gif", save_all=True, append_images=rest, duration=0)
    flash("add-animation", 1, tmp_path / "a.gif")
    assert frames_of(stored_in(path)[ANIMATION, 1]) == [(40, ["##"]), (1, [".."])]


SCRIPT_TEXT = "\\254\\088Hi\n\\xFE\\071\\001\\002there \\\\\n"
SCRIPT_BYTES = b"\xfeXHi\xfeG\x01\x02there \\"


def test_a_script_is_written_in_the_escaped_notation_and_runs(emulator):
    emu = emulator("glk19264", "--firmware", "8.4", "--strict")
    run("upload", emu.port, "script", 3, "-", stdin=SCRIPT_TEXT)
    emu.write(bytes([254, 93, 3, 0]))
    assert emu.lines()[:2] == ["Hi", "there \\"]


def test_a_script_reads_the_same_however_it_was_saved(flash, path):
    for name, saved in saved_forms(SCRIPT_TEXT).items():
        flash("add-script", 1, "-", stdin=saved)
        assert stored_in(path)[SCRIPT, 1] == SCRIPT_BYTES, name


def test_every_kind_is_listed_and_exports_to_what_imports_the_same(flash, path, button, tmp_path):
    gif = save_gif(tmp_path / "a.gif", map(moving_dot, range(2)), 300)
    flash("remove", "font", 1, "remove", "font", 2, "add-bitmap", 1, button, "add-mask", 1, button,
          "add-nine-slice", 1, button, "add-nine-slice-mask", 1, button, "add-animation", 1, gif,
          "add-script", 1, "-", stdin=SCRIPT_TEXT)
    assert flash("list").out.splitlines()[:6] == [
        "bitmap             1       5 bytes  5x4 dots",
        'script             1      15 bytes  "\\254XHi\\254G\\001\\002ther"...',
        "nine-slice         1       9 bytes  5x4 dots, edges 1,1,2,2",
        "animation          1      19 bytes  4x1 dots, 2 frames in 0.6 s",
        "mask               1       5 bytes  5x4 dots",
        "nine-slice-mask    1       9 bytes  5x4 dots, edges 1,1,2,2"]
    for number, kind, endings in [
            (BITMAP, "bitmap", "bin png"), (MASK, "mask", "bin png"), (SCRIPT, "script", "bin txt"),
            (NINE_SLICE, "nine-slice", "bin png"), (NINE_SLICE_MASK, "nine-slice-mask", "bin png"),
            (ANIMATION, "animation", "bin")]:
        for ending in endings.split():
            out = tmp_path / f"out.{ending}"
            flash("export", kind, 1, out, f"add-{kind}", 2, out)
            assert stored_in(path)[number, 2] == stored_in(path)[number, 1], (kind, ending)
    flash("export", "animation", 1, tmp_path / "frames.png")
    assert picture_rows(Image.open(tmp_path / "frames.png")) == ["#...", ".#.."]


@pytest.mark.parametrize("words, reason", [
    (["add-nine-slice", 1, "button.png", "--edges", 2], "leave no middle to stretch"),
    (["add-nine-slice", 1, "button.png", "--edges", "1,1"], "or four such as"),
    (["add-bitmap", 1, "button.png", "--edges", 1], "only when a nine-slice is made"),
    (["add-animation", 1, "long.gif"], "more than 32 different frames"),
    (["add-script", 1, "bad.txt"], "bad.txt: line 2"),
    (["add-script", 1, "bad.txt", "--invert"], "only when a picture is read"),
    (["add-script", 1, "-"], "it is empty"),
    (["add-script", 1024, "bad.txt"], "from 0 to 1023"),
    (["add-mask", 1, "button.png", "--firmware", "5.8"], "mask files need firmware 8")])
def test_a_mistake_is_named_and_creates_nothing(path, button, tmp_path, words, reason):
    save_gif(tmp_path / "long.gif", [moving_dot(i, 33) for i in range(33)], 100)
    (tmp_path / "bad.txt").write_text("Hi\n\\300")
    assert reason in refused("flash", "glk19264", path, "--firmware", "8.6", *words, cwd=tmp_path)
    assert not path.exists()
