{
  "patcher": {
    "fileversion": 1,
    "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
    "rect": [80, 80, 860, 560],
    "boxes": [
      {"box": {"id": "obj-1", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 10, 700, 20], "text": "Start the server with: stickslip serve. Switch on, then play the keys or a MIDI keyboard."}},
      {"box": {"id": "obj-2", "maxclass": "toggle", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [20, 40, 24, 24]}},
      {"box": {"id": "obj-3", "maxclass": "newobj", "numinlets": 3, "numoutlets": 3, "outlettype": ["", "", ""], "patching_rect": [60, 100, 65, 22], "text": "sel 1 0"}},
      {"box": {"id": "obj-4", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "outlettype": [""], "patching_rect": [60, 130, 222, 22], "text": "/server/add fiddle bowed-string 4"}},
      {"box": {"id": "obj-5", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "outlettype": [""], "patching_rect": [80, 160, 276, 22], "text": "/server/unsubscribe, /server/remove fiddle"}},
      {"box": {"id": "obj-6", "maxclass": "newobj", "numinlets": 2, "numoutlets": 1, "outlettype": [""], "patching_rect": [20, 200, 93, 22], "text": "metro 20000"}},
      {"box": {"id": "obj-7", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "outlettype": [""], "patching_rect": [20, 230, 552, 22], "text": "/server/subscribe /voice/fiddle/level 20, /server/subscribe /voice/fiddle/string/profile"}},
      {"box": {"id": "obj-8", "maxclass": "newobj", "numinlets": 1, "numoutlets": 2, "outlettype": ["", ""], "patching_rect": [20, 70, 51, 22], "text": "t i i"}},
      {"box": {"id": "obj-9", "maxclass": "newobj", "numinlets": 1, "numoutlets": 3, "outlettype": ["", "", ""], "patching_rect": [600, 40, 58, 22], "text": "notein"}},
      {"box": {"id": "obj-10", "maxclass": "kslider", "numinlets": 2, "numoutlets": 2, "outlettype": ["", ""], "patching_rect": [500, 75, 336, 53], "mode": 1, "offset": 43, "range": 37}},
      {"box": {"id": "obj-11", "maxclass": "newobj", "numinlets": 2, "numoutlets": 1, "outlettype": [""], "patching_rect": [570, 140, 58, 22], "text": "/ 127."}},
      {"box": {"id": "obj-12", "maxclass": "newobj", "numinlets": 2, "numoutlets": 1, "outlettype": [""], "patching_rect": [500, 170, 79, 22], "text": "pack 0 0."}},
      {"box": {"id": "obj-13", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [500, 200, 198, 22], "text": "prepend /voice/fiddle/note"}},
      {"box": {"id": "obj-14", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [20, 360, 219, 22], "text": "stickslip 127.0.0.1 7770 7772"}},
      {"box": {"id": "obj-15", "maxclass": "newobj", "numinlets": 3, "numoutlets": 3, "outlettype": ["", "", ""], "patching_rect": [20, 395, 394, 22], "text": "route /voice/fiddle/level /voice/fiddle/string/profile"}},
      {"box": {"id": "obj-16", "maxclass": "flonum", "numinlets": 1, "numoutlets": 2, "outlettype": ["", ""], "patching_rect": [20, 435, 70, 22], "format": 6}},
      {"box": {"id": "obj-17", "maxclass": "multislider", "numinlets": 1, "numoutlets": 2, "outlettype": ["", ""], "patching_rect": [200, 435, 400, 100], "size": 64, "setminmax": [-0.002, 0.002], "setstyle": 0}},
      {"box": {"id": "obj-18", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [610, 435, 220, 20], "text": "The string, between -2 and 2 mm"}}
    ],
    "lines": [
      {"patchline": {"source": ["obj-2", 0], "destination": ["obj-8", 0]}},
      {"patchline": {"source": ["obj-8", 1], "destination": ["obj-3", 0]}},
      {"patchline": {"source": ["obj-3", 0], "destination": ["obj-4", 0]}},
      {"patchline": {"source": ["obj-4", 0], "destination": ["obj-14", 0]}},
      {"patchline": {"source": ["obj-14", 0], "destination": ["obj-15", 0]}},
      {"patchline": {"source": ["obj-15", 0], "destination": ["obj-16", 0]}},
      {"patchline": {"source": ["obj-3", 1], "destination": ["obj-5", 0]}},
      {"patchline": {"source": ["obj-5", 0], "destination": ["obj-14", 0]}},
      {"patchline": {"source": ["obj-8", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-6", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-7", 0], "destination": ["obj-14", 0]}},
      {"patchline": {"source": ["obj-9", 0], "destination": ["obj-10", 0]}},
      {"patchline": {"source": ["obj-10", 0], "destination": ["obj-12", 0]}},
      {"patchline": {"source": ["obj-12", 0], "destination": ["obj-13", 0]}},
      {"patchline": {"source": ["obj-13", 0], "destination": ["obj-14", 0]}},
      {"patchline": {"source": ["obj-9", 1], "destination": ["obj-10", 1]}},
      {"patchline": {"source": ["obj-10", 1], "destination": ["obj-11", 0]}},
      {"patchline": {"source": ["obj-11", 0], "destination": ["obj-12", 1]}},
      {"patchline": {"source": ["obj-15", 1], "destination": ["obj-17", 0]}}
    ]
  }
}
