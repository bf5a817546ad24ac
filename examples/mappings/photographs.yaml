dublint-mapping: 1
title: A volunteer's list of photographs
description: Turns the home-made columns of photographs.csv into Dublin Core.

steps:
  - rename: Caption
    to: Title

  - merge: [Surname, First name]
    separator: ", "
    to: Creator

  - split: Tags
    at: ","
    to: Subject

  - rename: Kind
    to: Type

  - translate: Type
    terms:
      print: StillImage
      slide: StillImage
      reel: MovingImage

  - constant: No known copyright
    to: Rights
    when:
      lacks: Rights
      Date: {matches: '^18'}

  - drop: Shelf
