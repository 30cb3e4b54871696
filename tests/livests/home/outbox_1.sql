PRAGMA application_id = 1280529487;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE letters (
    number INTEGER PRIMARY KEY, run TEXT NOT NULL, seq INTEGER NOT NULL, channel TEXT NOT NULL,
    era TEXT NOT NULL, steady_s REAL NOT NULL, fields TEXT NOT NULL);
INSERT INTO "letters" VALUES(1,'r',1,'event','e',0.0,'{"placement": "thigh", "kind": "sit_to_stand", "start_s": 1.0, "end_s": 2.5, "detected_s": 2.7, "flags": []}');
INSERT INTO "letters" VALUES(2,'r',2,'minute','e',60.0,'{"placement": "thigh", "spans": [{"at_s": 0, "for_s": 60, "activity": "sitting", "intensity_g": 0.01, "mad_g": 0.01}]}');
CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('gateway','"a"');
INSERT INTO "notes" VALUES('learnt','{"upright": [0.0, 0.0, 1.0]}');
COMMIT;
