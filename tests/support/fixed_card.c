/* An ALSA capture device that offers one format, rate and channel count, as I2S and many USB
   microphones do. It plays a raw file in real time, and then repeats the file's last frame.
   Like hardware, it wakes its reader once in each period. */
#define PIC
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/timerfd.h>

#define NS_PER_S 1000000000LL

typedef struct {
    snd_pcm_ioplug_t plug;
    FILE *recording;
    long long started_ns; /* 0 while stopped */
    char last_frame[256];
} card;

static long long now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static int card_start(snd_pcm_ioplug_t *plug) {
    const long long period_ns = (long long)plug->period_size * NS_PER_S / plug->rate + 1;
    const struct timespec period = {period_ns / NS_PER_S, period_ns % NS_PER_S};
    ((card *)plug->private_data)->started_ns = now_ns();
    return timerfd_settime(plug->poll_fd, 0, &(struct itimerspec){period, period}, NULL);
}

static int card_stop(snd_pcm_ioplug_t *plug) {
    ((card *)plug->private_data)->started_ns = 0;
    return timerfd_settime(plug->poll_fd, 0, &(struct itimerspec){{0, 0}, {0, 0}}, NULL);
}

/* It never overruns: a reader on a busy machine gets its audio late, but whole. */
static snd_pcm_sframes_t card_pointer(snd_pcm_ioplug_t *plug) {
    const card *self = plug->private_data;
    if (!self->started_ns) return 0;
    const snd_pcm_uframes_t due = (now_ns() - self->started_ns) / 1000 * plug->rate / 1000000;
    const snd_pcm_uframes_t most = plug->appl_ptr + plug->buffer_size - plug->period_size;
    return (due < most ? due : most) % plug->buffer_size;
}

static snd_pcm_sframes_t card_transfer(snd_pcm_ioplug_t *plug, const snd_pcm_channel_area_t *areas,
                                       snd_pcm_uframes_t offset, snd_pcm_uframes_t count) {
    card *self = plug->private_data;
    const size_t frame_bytes = areas->step / 8;
    char *frames = (char *)areas->addr + areas->first / 8 + offset * frame_bytes;
    size_t done = fread(frames, frame_bytes, count, self->recording);
    if (done) memcpy(self->last_frame, frames + (done - 1) * frame_bytes, frame_bytes);
    for (; done < count; done++) memcpy(frames + done * frame_bytes, self->last_frame, frame_bytes);
    return count;
}

static int card_events(snd_pcm_ioplug_t *plug, struct pollfd *polled, unsigned count,
                       unsigned short *events) {
    uint64_t ticks;
    const int has_period = snd_pcm_avail_update(plug->pcm) >= (long)plug->period_size;
    *events = has_period ? POLLIN : 0;
    return read(plug->poll_fd, &ticks, sizeof ticks) < 0 && errno != EAGAIN ? -errno : 0;
}

static int card_close(snd_pcm_ioplug_t *plug) {
    card *self = plug->private_data;
    close(plug->poll_fd);
    fclose(self->recording);
    free(self);
    return 0;
}

static const snd_pcm_ioplug_callback_t callbacks = {
    .start = card_start,
    .stop = card_stop,
    .pointer = card_pointer,
    .transfer = card_transfer,
    .poll_revents = card_events,
    .close = card_close,
};

static const char *setting(snd_config_t *settings, const char *key) {
    const char *text = "";
    snd_config_t *node;
    if (!snd_config_search(settings, key, &node)) snd_config_get_string(node, &text);
    return text;
}

static void offer_only(snd_pcm_ioplug_t *plug, int parameter, unsigned value) {
    snd_pcm_ioplug_set_param_list(plug, parameter, 1, &value);
}

SND_PCM_PLUGIN_DEFINE_FUNC(fixed) {
    FILE *recording = stream == SND_PCM_STREAM_CAPTURE ? fopen(setting(conf, "file"), "rb") : NULL;
    if (!recording) return -ENODEV;
    card *self = calloc(1, sizeof *self);
    snd_pcm_ioplug_t *plug = &self->plug;
    self->recording = recording;
    plug->version = SND_PCM_IOPLUG_VERSION;
    plug->name = "fixed-format card";
    plug->callback = &callbacks;
    plug->private_data = self;
    plug->poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    plug->poll_events = POLLIN;
    const int error = snd_pcm_ioplug_create(plug, name, stream, mode);
    if (error) return error;
    offer_only(plug, SND_PCM_IOPLUG_HW_ACCESS, SND_PCM_ACCESS_RW_INTERLEAVED);
    offer_only(plug, SND_PCM_IOPLUG_HW_FORMAT, snd_pcm_format_value(setting(conf, "format")));
    offer_only(plug, SND_PCM_IOPLUG_HW_CHANNELS, atoi(setting(conf, "channels")));
    offer_only(plug, SND_PCM_IOPLUG_HW_RATE, atoi(setting(conf, "rate")));
    snd_pcm_ioplug_set_param_minmax(plug, SND_PCM_IOPLUG_HW_PERIODS, 2, 32);
    snd_pcm_ioplug_set_param_minmax(plug, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 128, 1 << 19);
    *pcmp = plug->pcm;
    return 0;
}
SND_PCM_PLUGIN_SYMBOL(fixed);
