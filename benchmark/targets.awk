# Copies the lines of `stickslip bench`, and holds each figure to its target. It fails if one is missed.
# `yardstick`, `stk` and `faust` are CPU seconds for a second of sound, or 0 where they were not measured.

function fill(table, pairs,    words, i) {
    split(pairs, words)
    for (i = 1; i in words; i += 2) table[words[i]] = words[i + 1]
}

function check(is_met, what) {
    if (is_met) return
    verdict = verdict "  MISSED" (what ? ": " what : "")
    missed++
}

BEGIN {
    # In yardsticks: one voice, and each of many copies.
    fill(lone, "tromba-marina 0.10 violino-arpa 0.30 hammered-dulcimer 0.30 friction-drum 0.20 " \
        "bowed-sitar 0.30 hurdy-gurdy 0.25 bowed-string 0.07 metal-string 0.07 " \
        "singing-bowl 0.30 bowed-bar 0.30 trumscheit 0.30 amoeba-violin 0.30 cuica 0.30 " \
        "vielle 0.30 santur 0.30 sitar 0.30 tanpura 0.30 violin 0.15 viola 0.15 cello 0.15 double-bass 0.15")
    fill(copy, "tromba-marina:32 0.026 violin:32 0.04 cello:32 0.04")
    # In the figures' own units.
    fill(most, "memory-per-voice 2 memory-per-violin 1 cost-growth 20 renders-that-differ 0 sections-that-differ 0 " \
        "block-99 70 orchestra-99 70 trombas-99 70 stream-cost 10")
    fill(least, "thread-speedup 1.7 section-speedup 1.7 stream-rate 58 full-grid-tromba 1.5")
    # 0.02 yardsticks, in milliseconds.
    if (yardstick) most["room-cost"] = 0.02 * 1000 * yardstick
}

{ name = $1; verdict = "" }

name == "instrument" && yardstick { verdict = "  yardsticks: gestures  notes  target" }
name in lone {
    if (yardstick) {
        verdict = sprintf("%22.3f %6.3f %7.2f", $2 / yardstick, $3 / yardstick, lone[name])
        check($2 <= lone[name] * yardstick && $3 <= lone[name] * yardstick)
    }
    check($5 <= 300 && $6 <= 10, "a build may take 300 ms, a further one 10 ms")
}

name == "copies" && yardstick { verdict = "  yardsticks: section   apart  target" }
name ~ /:[0-9]+$/ {
    dearer = $2 > $3 ? $2 : $3
    if (yardstick) {
        verdict = sprintf("%21.4f %7.4f %7s", $2 / yardstick, $3 / yardstick, name in copy ? copy[name] : "")
        if (name in copy) check(dearer <= copy[name] * yardstick)
    }
    if (name == "bowed-string:32") {
        verdict = verdict sprintf("  %.2f of STK's, %.2f of Faust's", dearer / stk, dearer / faust)
        check(dearer <= stk, "at most STK's")
    }
    check($4 <= 1.5, "one note may cost 1.5 times a lone copy's")
}

# Percent of a block's time; and a share of the release's cost, which is 1.5 times as fast.
name ~ /^spike-/ { most[name] = 20 }
name ~ /^release-/ { most[name] = 0.667 }
# Milliseconds.
name ~ /^stall-/ { most[name] = 50 }
name in most { verdict = " (at most " most[name] ")"; check($2 <= most[name]) }
name in least { verdict = " (at least " least[name] ")"; check($2 >= least[name]) }

{ print $0 verdict; fflush() }

END { exit missed > 0 }
