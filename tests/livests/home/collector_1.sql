PRAGMA application_id = 0;
PRAGMA user_version = 0;
BEGIN TRANSACTION;
CREATE TABLE homes (
	gateway VARCHAR(64) NOT NULL, 
	online BOOLEAN NOT NULL, 
	heard_s DOUBLE, 
	run VARCHAR(32), 
	status TEXT, 
	PRIMARY KEY (gateway)
);
INSERT INTO "homes" VALUES('a',1,1773144000.0,'r','{"v":1,"run":"r","online":true,"time":"2026-03-10T12:00:00Z","steady_s":null,"clock":null,"zone":null,"placement":null,"link":null,"silent_s":null,"battery_percent":80,"activity":null,"last_rise":null,"backlog":null,"faults":[],"simulated":false,"program":null}');
CREATE TABLE livests_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT livests_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "livests_version" VALUES('1');
CREATE TABLE messages (
	gateway VARCHAR(64) NOT NULL, 
	run VARCHAR(32) NOT NULL, 
	seq BIGINT NOT NULL, 
	channel VARCHAR(16) NOT NULL, 
	time_s DOUBLE NOT NULL, 
	received_s DOUBLE NOT NULL, 
	payload TEXT NOT NULL, 
	PRIMARY KEY (gateway, run, seq)
);
INSERT INTO "messages" VALUES('a','r',1,'event',1773144000.0,1773144000.0,'{"v":1,"run":"r","seq":1,"time":"2026-03-10T12:00:00.000Z","clock":"checked","placement":"thigh","kind":"sit_to_stand","start_s":1.0,"end_s":2.5,"detected_s":2.7,"flags":[]}');
INSERT INTO "messages" VALUES('a','r',2,'minute',1773144000.0,1773144000.0,'{"v":1,"run":"r","seq":2,"time":"2026-03-10T12:00:00.000Z","clock":"checked","placement":"thigh","spans":[{"at_s":0,"for_s":60,"activity":"sitting","intensity_g":0.01,"mad_g":0.01}]}');
CREATE TABLE people (
	gateway VARCHAR(64) NOT NULL, 
	birth_year INTEGER, 
	sex VARCHAR(16), 
	zone VARCHAR(64), 
	capacity_dps DOUBLE, 
	capacity_date DATE, 
	baseline_from DATE, 
	PRIMARY KEY (gateway)
);
INSERT INTO "people" VALUES('a',1945,'female','Europe/Helsinki',110.0,'2026-03-01',NULL);
CREATE TABLE set_aside (
	gateway VARCHAR(64) NOT NULL, 
	reason VARCHAR(16) NOT NULL, 
	total BIGINT NOT NULL, 
	last_s DOUBLE NOT NULL, 
	detail TEXT NOT NULL, 
	topic TEXT NOT NULL, 
	payload BLOB NOT NULL, 
	PRIMARY KEY (gateway, reason)
);
INSERT INTO "set_aside" VALUES('a','malformed',1,1773144000.0,'not JSON','livests/v1/a/event',X'7B');
CREATE INDEX messages_by_time ON messages (gateway, channel, time_s);
COMMIT;
