// Start `stickslip serve`, then evaluate this block. It plays a phrase and draws its level in the post window.
(
fork {
	var server = Stickslip.default;
	var voice = server.add(\fiddle, "violin");
	server.sync;
	voice.watch(\level, { |level|
		"% dB %".format(level.ampdb.max(-99).round.asInteger, $#.dup(level.ampdb.linlin(-60, 0, 0, 40).asInteger).join).postln
	}, 10);
	Pbind(
		\type, \stickslip,
		\voice, voice,
		\degree, Pseq([0, 2, 4, 5, [-3, 2, 7]]),
		\dur, Pseq([0.4, 0.4, 0.4, 0.4, 1.2]),
		\amp, Pseq([0.5, 0.6, 0.7, 0.8, 0.6]),
		\articulation, Pseq([\spiccato, \spiccato, \arco, \arco, \pizzicato]),
		\timbre, Pwhite(0.4, 0.6)
	).play;
	3.5.wait;
	voice.free;
	"finished".postln;
}
)
