CREATE OR REPLACE VIEW shelf AS SELECT id FROM book WHERE author_id = ${author};
