# The files have no headers, and name items by ProductID. The plan names them by ProductNumber.

bom:
  inputs:
    bills: &bills
      files: data/raw/BillOfMaterials.csv
      headers: [BillOfMaterialsID, ProductAssemblyID, ComponentID, StartDate, EndDate,
        UnitMeasureCode, BOMLevel, PerAssemblyQty, ModifiedDate]
      where: {EndDate: "", ProductAssemblyID: {not: ""}}  # A row with an end has lapsed.
    products: &products
      files: data/raw/Product.csv
      headers: [ProductID, Name, ProductNumber, MakeFlag, FinishedGoodsFlag, Color,
        SafetyStockLevel, ReorderPoint, StandardCost, ListPrice, Size, SizeUnitMeasureCode,
        WeightUnitMeasureCode, Weight, DaysToManufacture, ProductLine, Class, Style,
        ProductSubcategoryID, ProductModelID, SellStartDate, SellEndDate, DiscontinuedDate,
        rowguid, ModifiedDate]
  select: |
    SELECT made.ProductNumber AS product, part.ProductNumber AS component,
      PerAssemblyQty AS quantity_each, bills._file, bills._row
    FROM bills
      JOIN products made ON made.ProductID = ProductAssemblyID
      JOIN products part ON part.ProductID = ComponentID

stock:
  files: data/raw/ProductInventory.csv
  headers: [ProductID, LocationID, Shelf, Bin, Quantity, rowguid, ModifiedDate]
  join:
    - {<<: *products, on: ProductID}
  columns: {item: ProductNumber}

# Each bought part comes from its quickest vendor. A least quantity counts only if it is in pieces.
items:
  inputs:
    products: *products
    bills: *bills
    vendors: &vendors
      files: data/raw/ProductVendor.csv
      headers: [ProductID, BusinessEntityID, AverageLeadTime, StandardPrice, LastReceiptCost,
        LastReceiptDate, MinOrderQty, MaxOrderQty, OnOrderQty, UnitMeasureCode, ModifiedDate]
  select: |
    SELECT ProductNumber AS item, AverageLeadTime AS lead_days, SafetyStockLevel AS safety_stock,
      if(trim(UnitMeasureCode) = 'EA', MinOrderQty, '') AS min_quantity, vendors._file, vendors._row
    FROM vendors JOIN products USING (ProductID)
    WHERE ProductID IN (SELECT ComponentID FROM bills)
    QUALIFY row_number() OVER (PARTITION BY ProductID ORDER BY AverageLeadTime::INT, vendors._row) = 1

# The quantities on order are the data's. Their dates are MADE UP: half a lead time after the start.
receipts:
  inputs: {products: *products, vendors: *vendors}
  select: |
    SELECT ProductNumber AS item, OnOrderQty AS quantity,
      $start::DATE + AverageLeadTime::INT // 2 AS time, vendors._file, vendors._row
    FROM vendors JOIN products USING (ProductID)
    WHERE OnOrderQty <> '' AND trim(UnitMeasureCode) = 'EA'

# MADE UP: the data has no routings. Each made item gets the steps of its kind, by its number.
routings:
  inputs: {products: *products}
  select: |
    WITH steps(kind, step, operation, machine, minutes_fixed, minutes_each) AS (VALUES
      ('bike', 10, 'Assemble', 'ASSEMBLY', 20, 12), ('bike', 20, 'Test', 'TEST', 0, 3),
      ('frame', 10, 'Weld', 'WELD', 30, 6), ('frame', 20, 'Paint', 'PAINT', 25, 2),
      ('wheel', 10, 'Lace', 'WHEELS', 15, 3),
      ('group', 10, 'Fit', 'BENCH', 10, 1),
      ('part', 10, 'Form', 'PRESS', 20, 0.3)
    ), made AS (
      SELECT ProductNumber AS product, CASE
        WHEN ProductNumber[:2] = 'BK' THEN 'bike'
        WHEN ProductNumber[:2] = 'FR' THEN 'frame'
        WHEN ProductNumber[:2] IN ('FW', 'RW') THEN 'wheel'
        WHEN FinishedGoodsFlag = '1' THEN 'group'
        ELSE 'part' END AS kind
      FROM products WHERE MakeFlag = '1'
    )
    SELECT * EXCLUDE (kind) FROM made JOIN steps USING (kind) ORDER BY product, step
