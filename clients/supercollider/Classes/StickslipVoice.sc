// A named instrument on a stickslip server, and the event type that plays it from patterns.
StickslipVoice {
	// One note's vibrato cannot be sent without a rate.
	const usualVibratoRate = 5.6;

	var <server, <name;

	*initClass {
		Class.initClassTree(Event);
		// The usual default of -20 dB would be a velocity too soft for a bow to speak well.
		Event.addEventType(\stickslip, {
			var voice = ~voice ? \tromba;
			if(voice.isKindOf(StickslipVoice).not) { voice = Stickslip.default.voice(voice) };
			voice.prPlayEvent;
		}, (db: -3));
	}

	*new { |server, name| ^super.newCopyArgs(server, name.asString.toLower.asSymbol) }

	address { |path| ^"/voice/%/%".format(name, path) }

	set { |... pairs| server.sendBundle(nil, *this.prMessages(pairs)) }

	ramp { |path, target, seconds, curve = \lin|
		server.sendMsg('/server/ramp', this.address(path), target, seconds, curve)
	}

	noteOn { |pitch, velocity = 0.7| this.set(\note, [pitch, velocity]) }

	noteOff { |pitch| this.set(\note, [pitch, 0]) }

	dynamics { |value, pitch| this.set(\dynamics, [value] ++ pitch) }

	vibrato { |cents, hertz, pitch|
		this.set(\vibrato, [cents] ++ (hertz ? (pitch !? usualVibratoRate)) ++ pitch)
	}

	articulation { |name, pitch| this.set(\articulation, [name] ++ pitch) }

	damp { |pitch| this.set("notes/damp", pitch) }

	mute { |amount = 1| this.set(\mute, amount) }

	room { |send| this.set(\room, send) }

	get { |path, action| server.get(this.address(path), action) }

	watch { |path, action, hz = 30| server.watch(this.address(path), action, hz) }

	unwatch { |path| server.unwatch(this.address(path)) }

	free {
		server.prUnwatchBelow(this.address(""));
		server.sendMsg('/server/remove', name);
	}

	prMessages { |pairs|
		^pairs.clump(2).collect { |pair|
			[this.address(pair[0])] ++ if(pair[1].isString) { [pair[1]] } { pair[1].asArray }
		}
	}

	// Runs inside the event. A release leaves with its note, so nothing sticks if the language stops.
	prPlayEvent {
		var beat = thisThread.clock.beatDur;
		var start = (~latency ? server.latency) + ~lag + (~timingOffset * beat);
		// A string would be taken for a chord of letters.
		var articulations = if(~articulation.isString) { ~articulation.asSymbol } { ~articulation };
		var notes = [
			~detunedFreq.value.cpsmidi, ~amp.value, ~sustain.value, ~bend, ~pressure, ~timbre,
			articulations, ~dynamics, ~vibrato, ~vibratoRate ? usualVibratoRate
		].flop;
		~set !? { server.sendBundle(start, *this.prMessages(~set.asPairs)) };
		notes.do { |note, index|
			var pitch, velocity, sustain, articulation, dynamics, cents, hertz, id = UniqueID.next;
			var onset = start + (index * ~strum * beat), pairs = [];
			#pitch, velocity, sustain = note;
			#articulation, dynamics, cents, hertz = note[6..];
			// These shape the attack, so they go ahead of the note.
			articulation !? { pairs = pairs ++ [\articulation, [articulation, id]] };
			dynamics !? { pairs = pairs ++ [\dynamics, [dynamics, id]] };
			cents !? { pairs = pairs ++ [\vibrato, [cents, hertz, id]] };
			pairs = pairs ++ [\note, [pitch, velocity, id]];
			[\bend, \pressure, \timbre].do { |key, place|
				note[3 + place] !? { |value| pairs = pairs ++ [key, [value, id]] }
			};
			server.sendBundle(onset, *this.prMessages(pairs));
			if(sustain < inf) {
				server.sendBundle(onset + (sustain * beat), [this.address(\note), pitch, 0, id])
			};
		}
	}
}
