-- Uses a temporary table and leaves a setting behind, as migrations often do.
${loosen};
CREATE TEMPORARY TABLE imported (id INT, name VARCHAR(40));
INSERT INTO imported VALUES (1, 'Ann'), (2, 'Bob');
INSERT INTO author SELECT id, name FROM imported;
DROP TABLE imported;
INSERT INTO book VALUES (1, 1), (2, 1), (3, 2);
