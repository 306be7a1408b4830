CREATE TABLE holders (id int NOT NULL, name varchar(20), rate decimal(9,3), changed bigint);
