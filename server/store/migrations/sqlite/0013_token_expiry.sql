-- When the present token stops working; null if it does not.
ALTER TABLE users ADD COLUMN expires BIGINT;
