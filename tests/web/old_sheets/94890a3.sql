-- The database of export.csv after five steps, the last undone, as commit 94890a3 left it.
PRAGMA application_id = 1145195604;
PRAGMA user_version = 1;
PRAGMA journal_mode = wal;
BEGIN TRANSACTION;
CREATE TABLE cluster (key TEXT PRIMARY KEY, data BLOB NOT NULL);
INSERT INTO "cluster" VALUES('059feafead0e7705',CAST('[[["Sea level",2,["dc.subject"],["Sea level"]],["Sea Level",1,["dc.subject"],["Sea Level"]]]]' AS BLOB));
CREATE TABLE finding (
            record INTEGER, col INTEGER, rank INTEGER NOT NULL, rule TEXT NOT NULL, field TEXT, problem TEXT NOT NULL,
            fix TEXT, late INTEGER NOT NULL, data BLOB NOT NULL);
INSERT INTO "finding" VALUES(3,4,2,'impossible-date','dc.date.issued','Date issued is not a real date',NULL,0,CAST('["impossible-date","error","Date issued is not a real date","February 2012 has no day 30, so check it against the item","dc.date.issued","2012-02-30",null,0,4,"export.csv",3,4,"00000000-0000-4000-8000-000000000003","E",null]' AS BLOB));
INSERT INTO "finding" VALUES(NULL,NULL,1,'dspace-header','dc.rights','A heading has the language [*], which DSpace refuses',NULL,1,CAST('["dspace-header","warning","A heading has the language [*], which DSpace refuses","move its values to a column without [*]","dc.rights","dc.rights[*]",null,null,6,"export.csv",null,1,null,"G",null]' AS BLOB));
INSERT INTO "finding" VALUES(3,7,2,'repeated-identifier','dc.identifier.uri','URI is also another record''s',NULL,1,CAST('["repeated-identifier","error","URI is also another record''s","row 2 has it too","dc.identifier.uri","http://x.org/1",null,0,7,"export.csv",3,4,"00000000-0000-4000-8000-000000000003","H",null]' AS BLOB));
INSERT INTO "finding" VALUES(2,5,0,'variant-spelling','dc.subject','Subject is spelled another way elsewhere',NULL,1,CAST('["variant-spelling","note","Subject is spelled another way elsewhere","“Sea level” is used twice","dc.subject","Sea Level",null,0,5,"export.csv",2,3,"00000000-0000-4000-8000-000000000002","F",null]' AS BLOB));
CREATE TABLE patch (number INTEGER PRIMARY KEY, data BLOB NOT NULL);
INSERT INTO "patch" VALUES(1,CAST('[{"dc.date.issued":[["2010-03",null,null,null,4,null]],"dc.rights":[["Open licence",null,null,null,6,null],["Free to read",null,null,null,6,null]]},["1/2"],[]]' AS BLOB));
INSERT INTO "patch" VALUES(2,CAST('[{"dc.title":[["Dunes",null,null,null,2,null]],"dc.publisher":[["Quay Press",null,null,null,null,null]]},["1/3"],[]]' AS BLOB));
CREATE TABLE record (number INTEGER PRIMARY KEY, line INTEGER, family TEXT, data BLOB NOT NULL);
INSERT INTO "record" VALUES(1,2,NULL,CAST('[{"dc.title":[["Tides",null,null,null,2,null]],"dc.contributor.author":[["Lind, Ada",null,null,null,3,null]],"dc.date.issued":[["March 2010",null,null,null,4,null]],"dc.subject":[["Sea level",null,null,null,5,null],["Coasts",null,null,null,5,null]],"dc.rights":[["Open licence",null,null,null,6,null]],"dc.identifier.uri":[["http://x.org/1",null,null,null,7,null]]},["00000000-0000-4000-8000-000000000001",null,false,null],[],["1/2"],["archived",4,{},{},"export.csv"],[["empty-value","A cell has a separator with no value","remove it","dc.subject","Sea level||||Coasts",null,5,true]]]' AS BLOB));
INSERT INTO "record" VALUES(2,3,NULL,CAST('[{"dc.title":[[" Dunes",null,null,null,2,null]],"dc.contributor.author":[["Orr, Tom",null,null,null,3,null]],"dc.date.issued":[["2011",null,null,null,4,null]],"dc.subject":[["Sea Level",null,null,null,5,null]],"dc.identifier.uri":[["http://x.org/2",null,null,null,7,null]]},["00000000-0000-4000-8000-000000000002",null,false,null],[],["1/2"],["archived",4,{},{},"export.csv"],[]]' AS BLOB));
INSERT INTO "record" VALUES(3,4,NULL,CAST('[{"dc.title":[["Marshes",null,null,null,2,null]],"dc.contributor.author":[["Vale, Ina",null,null,null,3,null]],"dc.date.issued":[["2012-02-30",null,null,null,4,null]],"dc.subject":[["Sea level",null,null,null,5,null]],"dc.identifier.uri":[["http://x.org/1",null,null,null,7,null]]},["00000000-0000-4000-8000-000000000003",null,false,null],[],["1/2"],["archived",4,{},{},"export.csv"],[]]' AS BLOB));
CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), data BLOB NOT NULL);
INSERT INTO "state" VALUES(1,CAST('{"name":"export.csv","file":"export.csv","settings":{"profile":"dc","contexts":[],"stage":null,"date_order":null,"partial":false,"format":null,"encoding":null,"delimiter":null,"worksheet":null},"user":"","touched":1797835134.828181,"remark":"","revision":6,"readings":0,"phase":"ready","failure":"","read_by":"0.1.0","records":3,"share":0.7463235294117646,"format":"dspace-csv","has_pages":false,"open_early":true,"housekeeping":[[0,"record:id","id"],[1,"record:collection","collection"]],"own_columns":[["id","A",null,null],["collection","B",null,null],["dc.title","C","dc.title",null],["dc.contributor.author","D","dc.contributor.author",null],["dc.date.issued","E","dc.date.issued",null],["dc.subject","F","dc.subject",null],["dc.rights[*]","G","dc.rights",null],["dc.identifier.uri","H","dc.identifier.uri",null]],"other_columns":["dc.publisher"],"notices":[["dspace-header","A heading has the language [*], which DSpace refuses","move its values to a column without [*]","dc.rights","dc.rights[*]",1,6,false]]}' AS BLOB));
CREATE TABLE step (
            number INTEGER PRIMARY KEY AUTOINCREMENT, label TEXT NOT NULL, user TEXT NOT NULL, at REAL NOT NULL,
            changes INTEGER NOT NULL DEFAULT 0, undone INTEGER NOT NULL DEFAULT 0);
INSERT INTO "step" VALUES(1,'Make all the safe fixes','',1.7978351346278729439e+09,3,0);
INSERT INTO "step" VALUES(2,'Edit Rights in row 2','',1.7978351346994059086e+09,1,0);
INSERT INTO "step" VALUES(3,'Edit collection in row 3','',1.79783513473204684257e+09,1,0);
INSERT INTO "step" VALUES(4,'Edit Publisher in row 3','',1.79783513475725173946e+09,1,0);
INSERT INTO "step" VALUES(5,'Edit Date issued in row 4','',1.79783513479784965512e+09,1,1);
CREATE TABLE step_record (
            step INTEGER NOT NULL, number INTEGER NOT NULL, before BLOB, after BLOB, changes BLOB NOT NULL,
            PRIMARY KEY (step, number));
INSERT INTO "step_record" VALUES(1,1,NULL,CAST('[{"dc.date.issued":[["2010-03",null,null,null,4,null]]},["1/2"],[]]' AS BLOB),CAST('[["empty-value","safe","dc.subject","Sea level||||Coasts",["Sea level||Coasts"],null,"export.csv",1,2,"F","00000000-0000-4000-8000-000000000001"],["date-format","safe","dc.date.issued","March 2010",["2010-03"],null,"export.csv",1,2,"E","00000000-0000-4000-8000-000000000001"]]' AS BLOB));
INSERT INTO "step_record" VALUES(1,2,NULL,CAST('[{"dc.title":[["Dunes",null,null,null,2,null]]},["1/2"],[]]' AS BLOB),CAST('[["white-space","safe","dc.title"," Dunes",["Dunes"],null,"export.csv",2,3,"C","00000000-0000-4000-8000-000000000002"]]' AS BLOB));
INSERT INTO "step_record" VALUES(2,1,CAST('[{"dc.date.issued":[["2010-03",null,null,null,4,null]]},["1/2"],[]]' AS BLOB),CAST('[{"dc.date.issued":[["2010-03",null,null,null,4,null]],"dc.rights":[["Open licence",null,null,null,6,null],["Free to read",null,null,null,6,null]]},["1/2"],[]]' AS BLOB),CAST('[["edit","typed","dc.rights","",["Free to read"],null,"export.csv",1,2,"G","00000000-0000-4000-8000-000000000001"]]' AS BLOB));
INSERT INTO "step_record" VALUES(3,2,CAST('[{"dc.title":[["Dunes",null,null,null,2,null]]},["1/2"],[]]' AS BLOB),CAST('[{"dc.title":[["Dunes",null,null,null,2,null]]},["1/3"],[]]' AS BLOB),CAST('[["edit","typed","collection","1/2",["1/3"],null,"export.csv",2,3,"B","00000000-0000-4000-8000-000000000002"]]' AS BLOB));
INSERT INTO "step_record" VALUES(4,2,CAST('[{"dc.title":[["Dunes",null,null,null,2,null]]},["1/3"],[]]' AS BLOB),CAST('[{"dc.title":[["Dunes",null,null,null,2,null]],"dc.publisher":[["Quay Press",null,null,null,null,null]]},["1/3"],[]]' AS BLOB),CAST('[["edit","typed","dc.publisher","",["Quay Press"],null,"export.csv",2,3,null,"00000000-0000-4000-8000-000000000002"]]' AS BLOB));
INSERT INTO "step_record" VALUES(5,3,NULL,CAST('[{"dc.date.issued":[["2012",null,null,null,4,null]]},["1/2"],[]]' AS BLOB),CAST('[["edit","typed","dc.date.issued","2012-02-30",["2012"],null,"export.csv",3,4,"E","00000000-0000-4000-8000-000000000003"]]' AS BLOB));
CREATE INDEX record_line ON record (line);
CREATE INDEX record_family ON record (family) WHERE family IS NOT NULL;
CREATE INDEX finding_place ON finding (record, col, rank, rule, field, fix);
CREATE INDEX finding_kind ON finding (rule, rank, problem, field, fix) WHERE record IS NOT NULL;
CREATE INDEX finding_late ON finding (late) WHERE late;
CREATE INDEX finding_error ON finding (record) WHERE rank = 2;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('step',5);
COMMIT;
