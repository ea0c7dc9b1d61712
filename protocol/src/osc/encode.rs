//! Messages into bytes. Numbers leave as `i` and `f` only, because Pd and SuperCollider misread `h` and `d`.

use rosc::{OscBundle, OscMessage, OscPacket, OscTime, OscType};

use crate::{Arg, Message, TimeTag};

pub fn encode(message: &Message) -> Vec<u8> {
    bytes(&packet(message))
}

pub fn encode_bundle(time: TimeTag, messages: &[Message]) -> Vec<u8> {
    let timetag = OscTime { seconds: (time.0 >> 32) as u32, fractional: time.0 as u32 };
    bytes(&OscPacket::Bundle(OscBundle { timetag, content: messages.iter().map(packet).collect() }))
}

fn bytes(packet: &OscPacket) -> Vec<u8> {
    rosc::encoder::encode(packet).expect("writing to a Vec cannot fail")
}

fn packet(message: &Message) -> OscPacket {
    let args = message.args.iter().map(|arg| match arg {
        Arg::Int(value) => i32::try_from(*value).map_or(OscType::Float(*value as f32), OscType::Int),
        Arg::Float(value) => OscType::Float(*value as f32),
        // A zero byte would end the string early, and the rest would be read as the next argument.
        Arg::Text(text) => OscType::String(text.replace('\0', "")),
        Arg::Blob(bytes) => OscType::Blob(bytes.clone()),
    });
    OscPacket::Message(OscMessage { addr: message.address.clone(), args: args.collect() })
}
