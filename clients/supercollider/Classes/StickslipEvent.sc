// Plays one event of a pattern on a voice. All but *initClass runs inside that event.
StickslipEvent {
	// The seconds between two values of an envelope, and the most values for one note.
	const envelopeStep = 0.02, mostSteps = 1000;

	classvar defaults, voicePaths, attackPaths, laterPaths;
	// For each Pmono's first id, when its latest note begins.
	classvar lastOnsets;

	var voice, latency, beat;

	*initClass {
		var types, monoNote, monoSet;
		Class.initClassTree(Event);
		lastOnsets = IdentityDictionary.new;
		voicePaths = [
			pan: \pan, release: \release, glide: \glide, room: \room, mute: \mute,
			azimuth: \azimuth, spread: \spread, players: 'notes/players'
		];
		// These shape the attack, so they go ahead of the note.
		attackPaths = [articulation: \articulation, dynamics: \dynamics, vibrato: 'vibrato-depth', vibratoRate: 'vibrato-rate'];
		laterPaths = [bend: \bend, pressure: \pressure, timbre: \timbre];
		// The usual -20 dB would be a velocity too soft for a bow to speak well, and the usual pan would unseat the voice.
		defaults = (db: -3, pan: \unset);
		Event.addEventType(\stickslip, { this.new.play }, defaults);

		// Pmono overwrites an event's type with these two. Other events pass through.
		types = Event.eventTypes;
		monoNote = types[\monoNote];
		monoSet = types[\monoSet];
		types[\monoNote] = { |server|
			if(~instrument == \stickslip or: { ~voice.isKindOf(StickslipVoice) }) { this.new.startLine } { monoNote.value(server) }
		};
		types[\monoSet] = { |server|
			if(server.isKindOf(StickslipVoice)) { this.new.play } { monoSet.value(server) }
		};
	}

	*new {
		var voice = if(~server.isKindOf(StickslipVoice)) { ~server } { ~voice ? \tromba };
		if(voice.isKindOf(StickslipVoice).not) { voice = Stickslip.default.voice(voice) };
		currentEnvironment.parent = defaults;
		^super.newCopyArgs(voice, ~latency ? voice.server.latency ? 0, thisThread.clock.beatDur)
	}

	// A release leaves with its note, so nothing sticks if the language stops.
	play {
		var isInLine = ~server.isKindOf(StickslipVoice);
		var notes = this.notes;
		if(isInLine) {
			this.noteOnsets(notes, ~id);
			^this.send(notes.keep(~id.size), ~id)
		};
		if(~id.notNil and: { ~msgFunc.notNil }) {
			"stickslip: this Pmono began on scsynth: write Pmono(\\stickslip, ...)".warn
		};
		this.send(notes, notes.collect { UniqueID.next }, ~sendGate ? true)
	}

	// Pmono hands the ids and the voice to its later events, and ends with ~schedBundleArray.
	startLine {
		var notes = this.notes, ids = notes.collect { UniqueID.next };
		var delay = notes.collect(_[\onset]).maxItem ? latency;
		this.send(notes, ids);
		~schedBundleArray = {
			// A note with a longer \lag would otherwise begin after the release, and stick.
			var wait = max(delay, (lastOnsets.removeAt(ids.first ? 0) ? 0) - thisThread.seconds + 0.001);
			ids.do { |id| this.sendPairs(wait, [\note, [60, 0, id]]) }
		};
		~updatePmono.value(ids, voice);
	}

	noteOnsets { |notes, ids|
		ids.first !? { |id|
			notes.do { |note| lastOnsets[id] = max(lastOnsets[id] ? 0, thisThread.seconds + note[\onset]) }
		}
	}

	// One for each member of a chord, with its onset and its end in seconds from now.
	notes {
		var keys = [\detunedFreq, \amp, \sustain, \lag, \timingOffset] ++ (attackPaths ++ laterPaths).select { |item, index| index.even };
		var columns = keys.collect { |key|
			var value = key.envirGet.value;
			// A string would be taken for a chord of letters.
			if(value.isString) { value.asSymbol } { value }
		};
		var strum = ~strum.asArray.first;
		// Any symbol counts as a rest, so only the pitch may be one.
		var rows = columns.flop.reject { |row| row.first.isRest or: { row.any(_.isKindOf(Rest)) } };
		if(strum < 0) { rows = rows.reverse };
		^rows.collect { |row, index|
			var note = ().putPairs([keys, row].lace(2 * keys.size));
			var start = latency + note[\lag] + (note[\timingOffset] * beat);
			if(note[\amp].isKindOf(Env)) { note.putPairs([\dynamics, note[\amp], \amp, 1]) };
			note[\onset] = start + (index * strum.abs * beat);
			note[\end] = if(~strumEndsTogether) { start } { note[\onset] } + (note[\sustain] * beat);
			note[\end] = note[\end].max(note[\onset]);
			note
		}
	}

	send { |notes, ids, releases = false|
		this.sendSettings(notes.collect(_[\onset]).minItem ? latency);
		notes.do { |note, index|
			var id = ids[index], pitch = note[\detunedFreq].cpsmidi;
			var start = [\note, [pitch, note[\amp], id]];
			this.sendPairs(note[\onset], this.own(attackPaths, note, id) ++ start ++ this.own(laterPaths, note, id));
			(attackPaths ++ laterPaths).pairsDo { |key, path|
				if(note[key].isKindOf(Env)) { this.sendEnvelope(note[key], path, note, id) }
			};
			if(releases and: { note[\end] < inf }) { this.sendPairs(note[\end], [\note, [pitch, 0, id]]) };
		}
	}

	sendSettings { |delay|
		var pairs = [];
		voicePaths.pairsDo { |key, path|
			var values = key.envirGet.value.asArray.reject(_ == \unset);
			if(values.size > 1) { "stickslip: \\% is one value for the whole voice, so the first is used".format(key).warn };
			if(values.notEmpty) { pairs = pairs ++ [path, values.first] };
		};
		~set !? { pairs = pairs ++ ~set.asPairs };
		if(pairs.notEmpty) { this.sendPairs(delay, pairs) };
	}

	// The values with which a note begins.
	own { |paths, note, id|
		var pairs = [];
		paths.pairsDo { |key, path|
			note[key] !? { |value| pairs = pairs ++ [path, [if(value.isKindOf(Env)) { value.at(0) } { value }, id]] }
		};
		^pairs
	}

	// A sustained envelope stays at its release node: once the note has ended, the instrument's own release takes over.
	sendEnvelope { |env, path, note, id|
		var moving = if(env.isSustained) { env.times.keep(env.releaseNode).sum } { env.duration };
		var seconds = min(moving + env.offset, note[\end] - note[\onset]);
		var steps = (seconds / envelopeStep).ceil.asInteger.min(mostSteps);
		var last = env.at(0);
		steps.do { |step|
			var time = seconds * (step + 1) / steps, value = env.at(time);
			if(value != last) { this.sendPairs(note[\onset] + time, [path, [value, id]]) };
			last = value;
		}
	}

	sendPairs { |delay, pairs| voice.server.sendBundle(delay, *voice.prMessages(pairs)) }
}
