{
  "patcher": {
    "fileversion": 1,
    "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
    "rect": [80, 80, 760, 460],
    "boxes": [
      {"box": {"id": "obj-1", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 10, 600, 20], "text": "A connection to a stickslip server. Arguments: host, port, and the port on which Max listens."}},
      {"box": {"id": "obj-2", "maxclass": "inlet", "numinlets": 0, "numoutlets": 1, "outlettype": [""], "patching_rect": [20, 50, 30, 30], "comment": "an OSC address and its values", "index": 1}},
      {"box": {"id": "obj-3", "maxclass": "newobj", "numinlets": 1, "numoutlets": 2, "outlettype": ["", ""], "patching_rect": [150, 50, 233, 22], "text": "patcherargs 127.0.0.1 7770 7771"}},
      {"box": {"id": "obj-4", "maxclass": "newobj", "numinlets": 1, "numoutlets": 2, "outlettype": ["", ""], "patching_rect": [150, 85, 51, 22], "text": "t b l"}},
      {"box": {"id": "obj-5", "maxclass": "newobj", "numinlets": 1, "numoutlets": 3, "outlettype": ["", "", ""], "patching_rect": [250, 120, 100, 22], "text": "unpack s 0 0"}},
      {"box": {"id": "obj-6", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [180, 165, 100, 22], "text": "prepend host"}},
      {"box": {"id": "obj-7", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [290, 165, 100, 22], "text": "prepend port"}},
      {"box": {"id": "obj-8", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [520, 165, 100, 22], "text": "prepend port"}},
      {"box": {"id": "obj-9", "maxclass": "newobj", "numinlets": 2, "numoutlets": 1, "outlettype": [""], "patching_rect": [100, 210, 86, 22], "text": "metro 2000"}},
      {"box": {"id": "obj-10", "maxclass": "newobj", "numinlets": 2, "numoutlets": 1, "outlettype": [""], "patching_rect": [100, 245, 58, 22], "text": "i 7771"}},
      {"box": {"id": "obj-11", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [100, 280, 198, 22], "text": "prepend /server/reply-port"}},
      {"box": {"id": "obj-12", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [190, 210, 200, 34], "text": "Repeated, so that a server that starts later learns it too."}},
      {"box": {"id": "obj-13", "maxclass": "newobj", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 340, 170, 22], "text": "udpsend 127.0.0.1 7770"}},
      {"box": {"id": "obj-14", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [520, 210, 121, 22], "text": "udpreceive 7771"}},
      {"box": {"id": "obj-15", "maxclass": "newobj", "numinlets": 2, "numoutlets": 2, "outlettype": ["", ""], "patching_rect": [600, 260, 100, 22], "text": "route /error"}},
      {"box": {"id": "obj-16", "maxclass": "newobj", "numinlets": 1, "numoutlets": 0, "patching_rect": [600, 295, 121, 22], "text": "print stickslip"}},
      {"box": {"id": "obj-17", "maxclass": "outlet", "numinlets": 1, "numoutlets": 0, "patching_rect": [520, 340, 30, 30], "comment": "replies", "index": 1}}
    ],
    "lines": [
      {"patchline": {"source": ["obj-2", 0], "destination": ["obj-13", 0]}},
      {"patchline": {"source": ["obj-3", 0], "destination": ["obj-4", 0]}},
      {"patchline": {"source": ["obj-4", 0], "destination": ["obj-9", 0]}},
      {"patchline": {"source": ["obj-9", 0], "destination": ["obj-10", 0]}},
      {"patchline": {"source": ["obj-10", 0], "destination": ["obj-11", 0]}},
      {"patchline": {"source": ["obj-11", 0], "destination": ["obj-13", 0]}},
      {"patchline": {"source": ["obj-4", 1], "destination": ["obj-5", 0]}},
      {"patchline": {"source": ["obj-5", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-6", 0], "destination": ["obj-13", 0]}},
      {"patchline": {"source": ["obj-5", 1], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-7", 0], "destination": ["obj-13", 0]}},
      {"patchline": {"source": ["obj-5", 2], "destination": ["obj-8", 0]}},
      {"patchline": {"source": ["obj-8", 0], "destination": ["obj-14", 0]}},
      {"patchline": {"source": ["obj-14", 0], "destination": ["obj-17", 0]}},
      {"patchline": {"source": ["obj-5", 2], "destination": ["obj-10", 1]}},
      {"patchline": {"source": ["obj-14", 0], "destination": ["obj-15", 0]}},
      {"patchline": {"source": ["obj-15", 0], "destination": ["obj-16", 0]}}
    ]
  }
}
