// Times two waveguide models of a bowed string on the tune that `stickslip bench bowed-string:32` plays: STK's
// `Bowed`, and Faust's `violinModel`. Each line is a name, and the CPU seconds for one voice and second of sound.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <memory>
#include <stdexcept>
#include <vector>

#include <faust/dsp/dsp.h>
#include <faust/gui/MapUI.h>
#include <faust/gui/meta.h>
#include <stk/Bowed.h>

#include "fiddle.h"

constexpr int RATE = 44100;
constexpr int SECONDS = 4;
constexpr int RUNS = 5;
// A quarter of a second is a whole number of these.
constexpr int BLOCK = 63;
constexpr int BLOCKS_PER_NOTE = RATE / 4 / BLOCK;
constexpr std::array<int, 8> PITCHES = {45, 52, 57, 48, 55, 50, 59, 47};

using Block = std::array<float, BLOCK>;

class StkVoice {
public:
    StkVoice() { bowed.controlChange(MODULATION_WHEEL, 4); }

    void begin_note(double hertz) { bowed.noteOn(hertz, 0.7); }

    void play(Block &block) {
        for (float &sample : block) sample = bowed.tick();
    }

private:
    // It sets the depth of the model's own vibrato.
    static constexpr int MODULATION_WHEEL = 1;
    stk::Bowed bowed{50};
};

class FaustVoice {
public:
    FaustVoice() {
        fiddle->init(RATE);
        MapUI controls;
        fiddle->buildUserInterface(&controls);
        frequency = controls.getParamZone("hertz");
    }

    void begin_note(double hertz) { note = hertz; }

    // The model has no vibrato, so it is retuned for each block: 20 cents, at 5.6 Hz.
    void play(Block &block) {
        phase += 2 * M_PI * 5.6 * BLOCK / RATE;
        *frequency = note * (1 + 0.0116 * std::sin(phase));
        float *output = block.data();
        fiddle->compute(BLOCK, nullptr, &output);
    }

private:
    std::unique_ptr<Fiddle> fiddle = std::make_unique<Fiddle>();
    float *frequency;
    double note = 0;
    double phase = 0;
};

template <class Voice> double cost_of_one_among(int count) {
    std::vector<Voice> voices(count);
    double energy = 0;
    const std::clock_t started = std::clock();
    for (int number = 0; number < SECONDS * RATE / BLOCK; number++) {
        Block mix = {};
        for (int part = 0; part < count; part++) {
            if (number % BLOCKS_PER_NOTE == 0) {
                const int pitch = PITCHES[(number / BLOCKS_PER_NOTE + part) % PITCHES.size()];
                voices[part].begin_note(440 * std::exp2((pitch - 69) / 12.0));
            }
            Block sound;
            voices[part].play(sound);
            for (int frame = 0; frame < BLOCK; frame++) mix[frame] += sound[frame];
        }
        energy += mix.front() * mix.front() + mix.back() * mix.back();
    }
    const double spent = double(std::clock() - started) / CLOCKS_PER_SEC;
    if (!std::isfinite(energy) || energy < 1e-3) throw std::runtime_error("a model is silent, or has blown up");
    return spent / SECONDS / count;
}

// A model is taken at its best: alone or among 32, in the quickest run.
template <class Voice> double least_cost() {
    double least = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        least = std::min({least, cost_of_one_among<Voice>(1), cost_of_one_among<Voice>(32)});
    }
    return least;
}

int main() {
    stk::Stk::setSampleRate(RATE);
    std::printf("stk %.6f\nfaust %.6f\n", least_cost<StkVoice>(), least_cost<FaustVoice>());
}
