// A named instrument on a stickslip server.
StickslipVoice {
	var <server, <name;

	*new { |server, name| ^super.newCopyArgs(server, name.asString.toLower.asSymbol) }

	address { |path| ^"/voice/%/%".format(name, path) }

	set { |... pairs| server.sendBundle(nil, *this.prMessages(pairs)) }

	ramp { |path, target, seconds, curve = \lin|
		server.sendMsg('/server/ramp', this.address(path), target, seconds, curve)
	}

	noteOn { |pitch, velocity = 0.7| this.set(\note, [pitch, velocity]) }

	noteOff { |pitch| this.set(\note, [pitch, 0]) }

	play { |pitch, velocity = 0.7, seconds = 1 ... pairs| this.set(\play, [pitch, velocity, seconds] ++ pairs) }

	dynamics { |value, pitch| this.set(\dynamics, [value] ++ pitch) }

	vibrato { |cents, hertz, pitch|
		this.set(if(hertz.isNil) { "vibrato-depth" } { "vibrato" }, [cents] ++ hertz ++ pitch)
	}

	articulation { |name, pitch| this.set(\articulation, [name] ++ pitch) }

	damp { |pitch| this.set("notes/damp", pitch) }

	mute { |amount = 1| this.set(\mute, amount) }

	room { |send| this.set(\room, send) }

	tremoloRate { |hertz| this.set("notes/tremolo-rate", hertz) }

	string { |number = 0| this.set("notes/string", number) }

	human { |amount| this.set("notes/human", amount) }

	players { |count| this.set("notes/players", count) }

	output { |first, count = 2| this.set(\output, [first, count]) }

	azimuth { |degrees| this.set(\azimuth, degrees) }

	spread { |share| this.set(\spread, share) }

	tuning { |scale, keymap| this.set(\tuning, [scale, keymap].reject(_.isNil)) }

	store { |name| this.set(\store, name) }

	preset { |name, seconds = 0| this.set(\preset, [name, seconds]) }

	presets { |action| server.prList(this.address(\presets), action) }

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
}
