// A connection to a stickslip server.
Stickslip {
	classvar default;

	var <addr, <>latency = 0.2, <>onError;
	var watchers, renewal, receiver;

	*new { |host = "127.0.0.1", port = 7770|
		^super.newCopyArgs(NetAddr(host, port)).prInit
	}

	*default { ^default ?? { default = this.new } }

	*default_ { |server| default = server }

	prInit {
		onError = { |address, reason| "stickslip: %: %".format(address, reason).warn };
		watchers = Dictionary.new;
		receiver = { |message, time, sender| if(sender == addr) { this.prReceive(message) } };
		thisProcess.addOSCRecvFunc(receiver);
		// Well within a subscription's lease, and soon enough to pick up a server that has restarted.
		renewal = SkipJack({ watchers.keysDo { |pattern| this.prSubscribe(pattern) } }, 2, name: "Stickslip");
		CmdPeriod.add(this);
	}

	free {
		this.unwatch;
		renewal.stop;
		thisProcess.removeOSCRecvFunc(receiver);
		CmdPeriod.remove(this);
		if(default === this) { default = nil };
	}

	sendMsg { |... message| addr.sendMsg(*message) }

	sendBundle { |delay ... messages| addr.sendBundle(delay, *messages) }

	add { |name, instrument, count = 1|
		this.sendMsg('/server/add', name, instrument, count);
		^this.voice(name)
	}

	voice { |name| ^StickslipVoice(this, name) }

	room { |decay, size, damping, gain, output|
		[\decay, decay, \size, size, \damping, damping, \gain, gain, \output, output].pairsDo { |key, value|
			value !? { this.sendMsg("/server/room/" ++ key, *value.asArray) }
		}
	}

	gain { |level| this.sendMsg('/server/gain', level) }

	a4 { |hertz = 440| this.sendMsg('/server/a4', hertz) }

	save { |name, replace = false| this.sendMsg('/server/save', name, *if(replace) { [\replace] } { [] }) }

	load { |name, fade = 0| this.sendMsg('/server/load', name, fade) }

	scenes { |action| this.prList('/server/scenes', action) }

	presets { |action| this.prList('/server/presets', action) }

	tunings { |action| this.prList('/server/tunings', action) }

	keymaps { |action| this.prList('/server/keymaps', action) }

	panic { this.sendMsg('/server/panic') }

	doOnCmdPeriod { this.panic }

	sync { |timeout = 5|
		var id = UniqueID.next, answered = false, condition = CondVar.new;
		var responder = OSCFunc({ answered = true; condition.signalAll }, '/server/synced', addr, argTemplate: [id]);
		this.sendMsg('/server/sync', id);
		condition.waitFor(timeout) { answered };
		responder.free;
		if(answered.not) { onError.value('/server/sync', "no answer from %:%".format(addr.ip, addr.port)) };
		^answered
	}

	get { |pattern, action|
		this.prAsk(['/server/get', pattern], { |message| this.prDeliver(message, pattern.asString.toLower.asSymbol, action) })
	}

	watch { |pattern, action, hz = 30|
		pattern = pattern.asString.toLower.asSymbol;
		watchers[pattern] = (action: action, hz: hz);
		this.prSubscribe(pattern);
	}

	unwatch { |pattern|
		var patterns = if(pattern.isNil) { watchers.keys } { [pattern.asString.toLower.asSymbol] };
		patterns.do { |each|
			watchers.removeAt(each);
			this.sendMsg('/server/unsubscribe', each);
		}
	}

	prAsk { |question, onAnswer, onDone|
		var listener = { |message, time, sender| if(sender == addr) { onAnswer.value(message) } };
		var stopListening = { thisProcess.removeOSCRecvFunc(listener) };
		thisProcess.addOSCRecvFunc(listener);
		CmdPeriod.doOnce(stopListening);
		this.sendMsg(*question);
		fork {
			var answered = this.sync;
			stopListening.value;
			if(answered) { onDone.value };
		};
	}

	// A long list comes in several messages.
	prList { |address, action|
		var names = [];
		this.prAsk(
			[address],
			{ |message| if(message[0] == address.asSymbol) { names = names ++ message.drop(1) } },
			{ if(action.isNil) { names.postln } { action.value(names) } }
		)
	}

	prUnwatchBelow { |prefix|
		watchers.keys.do { |pattern| if(pattern.asString.beginsWith(prefix)) { this.unwatch(pattern) } }
	}

	prSubscribe { |pattern| this.sendMsg('/server/subscribe', pattern, watchers[pattern][\hz]) }

	prReceive { |message|
		if(message[0] == '/error') { ^onError.value(message[1], message[2]) };
		// A copy, since an action may stop watching.
		watchers.copy.keysValuesDo { |pattern, watcher| this.prDeliver(message, pattern, watcher[\action]) };
	}

	prDeliver { |message, pattern, action|
		// The language's wildcards run on past a slash, and the server's do not.
		var sameDepth = message[0].asString.occurrencesOf($/) == pattern.asString.occurrencesOf($/);
		if(sameDepth and: { message[0].matchOSCAddressPattern(pattern) }) {
			action.value(message[1..].unbubble, message[0])
		}
	}
}
