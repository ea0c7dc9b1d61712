/* An ALSA plug-in that stands in for a USB card: it has one format, one rate and one number of channels, and a clock.
 * What it plays is added to a file, and what it hears is that file, over and over. Without the file it is unplugged. */

#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/stat.h>
#include <sys/timerfd.h>

typedef struct {
    snd_pcm_ioplug_t io;
    int file;
    snd_pcm_uframes_t position;
    double time;
} Card;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static int start(snd_pcm_ioplug_t *io) {
    ((Card *)io)->time = now();
    return 0;
}

static int stop(snd_pcm_ioplug_t *io) {
    ((Card *)io)->position = 0;
    return 0;
}

/* The clock waits for a late program, so a busy machine makes no gap. */
static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io) {
    Card *card = (Card *)io;
    if (io->state != SND_PCM_STATE_RUNNING) return card->position;
    snd_pcm_uframes_t passed = (now() - card->time) * io->rate;
    snd_pcm_uframes_t limit = io->appl_ptr + (io->stream == SND_PCM_STREAM_CAPTURE ? io->buffer_size : 0);
    card->time += (double)passed / io->rate;
    card->position = card->position + passed < limit ? card->position + passed : limit;
    return card->position;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas,
                                  snd_pcm_uframes_t offset, snd_pcm_uframes_t frames) {
    int file = ((Card *)io)->file;
    size_t frame = areas->step / 8;
    char *samples = (char *)areas->addr + offset * frame;
    struct stat found;
    if (fstat(file, &found) < 0 || found.st_nlink == 0) return -ENODEV;
    if (io->stream == SND_PCM_STREAM_PLAYBACK) return write(file, samples, frames * frame) < 0 ? -EIO : frames;
    for (size_t index = 0; index < frames; index++) {
        off_t place = (io->appl_ptr + index) * frame % found.st_size;
        if (pread(file, samples + index * frame, frame, place) < 0) return -EIO;
    }
    return frames;
}

static int revents(snd_pcm_ioplug_t *io, struct pollfd *polled, unsigned count, unsigned short *events) {
    uint64_t ticks;
    int has_ticked = read(io->poll_fd, &ticks, sizeof ticks) > 0;
    *events = !has_ticked ? 0 : io->stream == SND_PCM_STREAM_PLAYBACK ? POLLOUT : POLLIN;
    return 0;
}

static int release(snd_pcm_ioplug_t *io) {
    close(((Card *)io)->file);
    close(io->poll_fd);
    free(io);
    return 0;
}

static const snd_pcm_ioplug_callback_t CALLBACKS = {
    .start = start, .stop = stop, .prepare = stop, .pointer = pointer,
    .transfer = transfer, .poll_revents = revents, .close = release,
};

static const char *setting(snd_config_t *settings, const char *key) {
    snd_config_t *found;
    const char *text = "";
    if (snd_config_search(settings, key, &found) == 0) snd_config_get_string(found, &text);
    return text;
}

SND_PCM_PLUGIN_DEFINE_FUNC(card) {
    int file = open(setting(conf, "file"), O_RDWR | O_APPEND);
    if (file < 0) return -ENODEV;
    Card *card = calloc(1, sizeof *card);
    card->file = file;
    snd_pcm_ioplug_t *io = &card->io;
    *io = (snd_pcm_ioplug_t){
        .version = SND_PCM_IOPLUG_VERSION, .name = "card", .callback = &CALLBACKS,
        .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
        .poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK), .poll_events = POLLIN,
    };
    struct timespec tick = {.tv_nsec = 4000000};
    timerfd_settime(io->poll_fd, 0, &(struct itimerspec){tick, tick}, NULL);
    int error = snd_pcm_ioplug_create(io, name, stream, mode);
    if (error < 0) return error;

    unsigned accesses[] = {SND_PCM_ACCESS_RW_INTERLEAVED, SND_PCM_ACCESS_MMAP_INTERLEAVED};
    unsigned format = snd_pcm_format_value(setting(conf, "format"));
    unsigned channels = atoi(setting(conf, "channels"));
    unsigned rate = atoi(setting(conf, "rate"));
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_ACCESS, 2, accesses);
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_FORMAT, 1, &format);
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_CHANNELS, 1, &channels);
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_RATE, 1, &rate);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 96, 1 << 18);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIODS, 2, 16);
    *pcmp = io->pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(card);
