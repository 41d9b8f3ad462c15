/* Tries bytes on a spare, factory-fresh device, and counts how much sense they make to it. */
#pragma once

#include "devices/device.h"

/* A trial says what became of each of this many first bytes. */
enum { TRIAL_MARKED = 512 };

enum {
    MARK_TEXT = 1,    /* the byte was taken as a character */
    MARK_START = 2,   /* it began a command, known or not */
    MARK_FAULTY = 4,  /* and that command raised a warning */
    MARK_UNKNOWN = 8, /* namely that there is no such command */
};

typedef struct {
    int commands;        /* that are complete and known */
    int with_parameters; /* those of them that have any */
    int unprintable; /* bytes in those commands, prefixes and line ends apart, that text lacks */
    int nulls;       /* those that are a 0 byte, of which pictures are full */
    int unknown;     /* commands that the model does not have */
    int warnings;    /* with the unknown ones, but not those about files or earlier set-up */
    int lost;        /* characters that the font lacks, and lines that run off the glass */
    int notes;       /* of any kind */
    int foreign;     /* evidence that the text is meant for another character ROM */
    uint8_t foreign_code;
    bool unfinished;   /* the bytes end inside a command */
    int right, bottom; /* how far across and down the commands reach, in dots */
    uint8_t marks[TRIAL_MARKED];
} Trial;

static inline int trial_faults(const Trial *trial)
{
    return trial->warnings + trial->lost;
}

/* `spare` is overwritten. Returns a measure of the work done, in which a byte counts as one. */
size_t trial_run(Trial *trial, Device *spare, const Model *model, const uint8_t *bytes,
                 size_t length);

/* The model's command that starts at `bytes`, or NULL. */
const Command *command_at(const Model *model, const uint8_t *bytes, size_t length);
/* The same model with a firmware that has another character ROM, or NULL. */
const Model *model_with_other_rom(const Model *model);
